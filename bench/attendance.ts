import { join } from "node:path";
import { Argument, Command } from "commander";
import { positiveNumber, typedPath } from "../src/cli/options.ts";
import { asOneFile, changeable, trustOf } from "./attendance-data.ts";
import {
  checkAgreement,
  cold,
  gigabytes,
  hardware,
  inTurn,
  median,
  peer,
  printFigure,
  printRatio,
  printTime,
  rollcall,
  scratch,
  seconds,
} from "./measure.ts";

const NAME = "attendance-weekly";
const CHAIN = 200;
const KEYS = {
  fact_attendance_weekly: "organisationkey, year_group, week_start",
  fact_attendance_pupil_year: "organisationkey, studentkey, academic_year",
  fact_attendance_groups: "organisationkey, academic_year, characteristic, pupil_group",
  fact_attendance_daily: "organisationkey, year_group, date, session",
  fact_attendance_absences: "organisationkey, studentkey, date, session",
  fact_attendance_reasons: "organisationkey, year_group, week_start, mark, category",
  attendance_alerts: "organisationkey, studentkey, rule",
};

const checkWeekly = (): Promise<void> => checkAgreement("fact_attendance_weekly", KEYS.fact_attendance_weekly);

/** Times a cold run against a peer. What both wrote in the last round is left to be checked. */
async function race(label: string, peerName: string, data: string): Promise<void> {
  const times = await inTurn(rounds, { peer: () => peer(peerName, data), cold: () => cold(NAME, data) });
  printTime(`DuckDB, ${peerName}`, times.peer);
  printRatio(label, times.cold, times.peer, "DuckDB");
}

const CASES: Record<string, (trust: string) => Promise<void>> = {
  async cold(trust) {
    await race("Cold run, all tables", NAME, trust);
    await checkWeekly();
  },
  async facts(trust) {
    await race("Cold run, all tables", "attendance-facts", trust);
    // The peer words its explanations more briefly.
    for (const [table, key] of Object.entries(KEYS)) await checkAgreement(table, key, ["explanation"]);
  },
  async csv(trust) {
    await race("One CSV file", "attendance-csv", await asOneFile(trust, "csv", store));
    await checkWeekly();
  },
  async parquet(trust) {
    const data = await asOneFile(trust, "parquet", store);
    const times = await inTurn(rounds, { cold: () => cold(NAME, trust), oneFile: () => cold(NAME, data) });
    printRatio("One Parquet file", times.oneFile, times.cold, "the cold run");
    await seconds(peer(NAME, trust));
    await checkWeekly();
  },
  async rerun(trust) {
    const { dir, change } = changeable(trust);
    await seconds(cold(NAME, dir));
    const times = await inTurn(rounds, {
      oneSchool: () => change().then(() => rollcall(NAME, dir)),
      peer: () => peer(NAME, dir),
      unchanged: () => rollcall(NAME, dir),
    });
    printTime(`DuckDB, ${NAME}`, times.peer);
    printRatio("Nothing changed", times.unchanged, times.peer, "DuckDB");
    printRatio("One school changed", times.oneSchool, times.peer, "DuckDB");
    await checkWeekly();
  },
  async memory(trust) {
    printFigure("Peak memory", await gigabytes(cold(NAME, trust)), "GB");
    printFigure("Peak memory, DuckDB", await gigabytes(peer("attendance-facts", trust)), "GB");
  },
  async "csv-memory"(trust) {
    printFigure("Peak memory, one CSV file", await gigabytes(cold(NAME, await asOneFile(trust, "csv", store))), "GB");
  },
  async queue() {
    const chain = (length: number) => (): string[] => {
      process.env.CHAIN_LENGTH = String(length);
      return cold("bench/chain.ts", scratch);
    };
    const { long, short } = await inTurn(rounds, { long: chain(CHAIN + 1), short: chain(1) });
    printFigure("Queue overhead", (1000 * median(long.map((time, round) => time - short[round]))) / CHAIN, "ms a task");
  },
  async large(trust) {
    const large = await trustOf(90, store);
    const times = await inTurn(Math.min(rounds, 3), { cold: () => cold(NAME, trust), large: () => cold(NAME, large) });
    printRatio("90 schools", times.large, times.cold, "the cold run");
    printFigure("Peak memory, 90 schools", await gigabytes(cold(NAME, large)), "GB");
    await seconds(peer(NAME, large));
    await checkWeekly();
  },
};
const SLOW = ["csv", "csv-memory", "large"];

const program = new Command("npm run bench --")
  .addArgument(
    new Argument("[cases...]", `what to measure (default: all but ${SLOW.join(", ")})`).choices(Object.keys(CASES)),
  )
  .option("--rounds <n>", "times to run each case", positiveNumber, 5)
  .option("--data <dir>", "a trust to use in place of a generated one; it is not changed", typedPath)
  .option("--keep <dir>", "where to keep generated data for the next time (default: nowhere)", typedPath)
  .option("--large", "every case: some minutes and 8 GB of disk")
  .parse();
const { rounds, data, keep, large } = program.opts<{ rounds: number; data?: string; keep?: string; large?: boolean }>();
// What is made from a trust of one's own is kept apart from what is made from the generated one.
const store = join(keep ?? scratch, data ? encodeURIComponent(data) : "");
const chosen =
  program.args.length > 0 ? program.args : Object.keys(CASES).filter((name) => large || !SLOW.includes(name));

console.log(`${hardware()}. Medians of ${rounds} rounds.`);
const trust = data ?? (await trustOf(9, store));
// Neither the build of Rollcall nor the first reading of the files from disk is timed.
await seconds(cold(NAME, trust));
for (const name of chosen) {
  console.log();
  await CASES[name](trust);
}
