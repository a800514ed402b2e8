import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";

const root = fileURLToPath(new URL("..", import.meta.url));

export const scratch = mkdtempSync(join(tmpdir(), "rollcall-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));
process.on("SIGTERM", () => process.exit(143));

const warehouse = join(scratch, "warehouse");
const peerOutput = join(scratch, "peer");

export const quote = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export const duck = await (await DuckDBInstance.create(":memory:")).connect();

export const hardware = (): string => `${cpus().length} × ${cpus()[0].model}, Node ${process.version}`;

export function emptied(dir: string): string {
  rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  return dir;
}

/** Commands, as arguments to node. */
export const rollcall = (pipeline: string, data: string): string[] => [
  join(root, "bin/rollcall.js"),
  "run",
  pipeline,
  "--data",
  data,
  "--warehouse",
  warehouse,
];
export const cold = (pipeline: string, data: string): string[] => (emptied(warehouse), rollcall(pipeline, data));
export const peer = (pipeline: string, data: string): string[] => [
  join(root, "bench/peers", `${pipeline}.js`),
  data,
  emptied(peerOutput),
];
export const generate = (...args: string[]): string[] => [
  "--import",
  "tsx",
  join(root, "samples/generate.ts"),
  ...args,
];

/** Wall seconds, from starting node until it exits. */
export async function seconds(command: string[], whileRunning?: (pid: number) => void): Promise<number> {
  const start = performance.now();
  const child = spawn(process.execPath, command, { cwd: root, stdio: ["ignore", "ignore", "pipe"] });
  let errors = "";
  child.stderr.on("data", (text) => (errors += text));
  const watch = whileRunning && setInterval(() => whileRunning(child.pid!), 40);
  const [code] = await once(child, "close");
  clearInterval(watch);
  if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${errors.slice(-2000)}`);
  if (errors.includes("tasks run in process"))
    throw new Error("The benchmark goes through BullMQ, so it needs redis-server on PATH.");
  return (performance.now() - start) / 1000;
}

/** The peak resident gigabytes of a process and all below it. Running ps slows a run, so this is never a timed one. */
export async function gigabytes(command: string[]): Promise<number> {
  let peak = 0;
  await seconds(command, (top) => {
    const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss="], { encoding: "utf8" })
      .trim()
      .split("\n")
      .map((line) => line.trim().split(/\s+/).map(Number));
    const kibibytes = (pid: number): number =>
      rows.reduce((sum, [own, parent, rss]) => sum + (own === pid ? rss : parent === pid ? kibibytes(own) : 0), 0);
    peak = Math.max(peak, (kibibytes(top) * 1024) / 1e9);
  });
  return peak;
}

export function median(values: number[]): number {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Notes the processor seconds that a process and all below it have used so far. They are sampled because the system's
 * own total leaves out a process that is killed and not waited for. Only Linux has them.
 */
function noteProcessorTime(pid: number, used: Map<number, number>): void {
  try {
    const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)!.split(" ").slice(11, 13);
    used.set(pid, (Number(user) + Number(system)) / 100);
    for (const child of readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").match(/\d+/g) ?? [])
      noteProcessorTime(Number(child), used);
  } catch {
    // It has ended.
  }
}

/** Wall seconds for each round, with the processor's beside them. */
export type Times = number[] & { cpu?: number[] };

/** Runs each command once a round, in turn, so that a machine that speeds up or slows down affects all alike. */
export async function inTurn<Name extends string>(
  rounds: number,
  commands: Record<Name, () => string[] | Promise<string[]>>,
): Promise<Record<Name, Times>> {
  const names = Object.keys(commands) as Name[];
  const times = Object.fromEntries(names.map((name) => [name, [] as Times])) as Record<Name, Times>;
  for (let round = 0; round < rounds; round++)
    for (const name of names) {
      const used = new Map<number, number>();
      times[name].push(await seconds(await commands[name](), (pid) => noteProcessorTime(pid, used)));
      if (used.size > 0) (times[name].cpu ??= []).push([...used.values()].reduce((a, b) => a + b));
    }
  return times;
}

const inSeconds = (times: number[]): string => `${median(times).toFixed(2).padStart(6)} s`;

function ratioOf(times: number[], against: number[], what: string): string {
  const ratios = times.map((time, round) => time / against[round]);
  return `${median(ratios).toFixed(2)}× ${what}(${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)})`;
}

export function printTime(label: string, times: Times): void {
  console.log(
    `${label.padEnd(28)} ${inSeconds(times)}${times.cpu ? `${"CPU".padStart(41)} ${inSeconds(times.cpu)}` : ""}`,
  );
}

export function printRatio(label: string, times: Times, against: Times, what: string): void {
  const cpu = times.cpu && against.cpu ? `CPU ${inSeconds(times.cpu)}  ${ratioOf(times.cpu, against.cpu, "")}` : "";
  console.log(
    `${label.padEnd(28)} ${inSeconds(times)}  ${ratioOf(times, against, `${what} `).padEnd(35)} ${cpu}`.trimEnd(),
  );
}

export const printFigure = (label: string, value: number, unit: string): void =>
  console.log(`${label.padEnd(28)} ${value.toFixed(2).padStart(6)} ${unit}`);

/** Fails unless the warehouse's table has the rows of the peer's, to nine figures. */
export async function checkAgreement(table: string, key: string, except: string[] = []): Promise<void> {
  const files = existsSync(join(peerOutput, table)) ? `${table}/*.parquet` : `${table}.parquet`;
  const theirs = `read_parquet(${quote(join(peerOutput, files))})`;
  const ours = `read_parquet(${quote(join(warehouse, table, "**/*.parquet"))})`;
  const columns = (await duck.runAndReadAll(`DESCRIBE FROM ${theirs}`)).getRowsJS();
  const differences = columns
    .filter(([name]) => !except.includes(String(name)))
    .map(([name, type]) =>
      type === "DOUBLE"
        ? `(a.${name} IS NULL) <> (b.${name} IS NULL) OR abs(a.${name} - b.${name}) > 1e-9 * abs(a.${name})`
        : `a."${name}" IS DISTINCT FROM b."${name}"`,
    );
  const query = `SELECT count(*), count(*) FILTER (${differences.join(" OR ")}) FROM ${theirs} a FULL JOIN ${ours} b USING (${key})`;
  const [[rows, differing]] = (await duck.runAndReadAll(query)).getRowsJS();
  if (!rows || differing) throw new Error(`${table}: ${differing} of ${rows} rows differ from DuckDB's.`);
  console.log(`${table}: all ${rows} rows agree with DuckDB's.`);
}
