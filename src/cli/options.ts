import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import { placeOf } from "../support/azure-address.ts";
import { UsageError } from "../support/errors.ts";

export interface Located {
  warehouse: string;
}

export interface Queued extends Located {
  redis?: string;
}

export interface Printed {
  json?: boolean;
}

const isOurScript = /^(pipeline|rollcall|generate|bench.*)$/.test(process.env.npm_lifecycle_event ?? "");

/** npm takes these flags for abbreviations of its own. */
const NPM_EXPANDS: Record<string, string> = { to: "token-description", token: "token-description" };

const flagsOf = ({ options, commands }: Command): string[] => [
  ...options.flatMap(({ short, long }) => [short, long].flatMap((flag) => (flag?.startsWith("--") ? flag : []))),
  ...commands.flatMap(flagsOf),
];

/** npm keeps any flag typed before `--` for itself, and a run that silently ignored --dry-run would publish. */
export function refuseSwallowedFlags(command: Command): void {
  const isSwallowed = (flag: string): boolean => {
    const name = flag.replace(/^--(no-)?/, "");
    // Many an .npmrc sets a timeout, which cannot be told from a typed one.
    const settings = name === "timeout" ? [] : [name, NPM_EXPANDS[name] ?? name];
    return settings.some((setting) => `npm_config_${setting.replaceAll("-", "_")}` in process.env);
  };
  const swallowed = isOurScript && flagsOf(command).find(isSwallowed);
  if (!swallowed) return;
  throw new UsageError(
    `npm took ${swallowed} for itself. Put -- before the arguments: npm run ${process.env.npm_lifecycle_event} -- …`,
  );
}

/** `npm run` moves to the project's root, but the paths typed after it are relative to where it was typed. */
export function typedPath(path: string): string {
  return resolve((isOurScript && process.env.INIT_CWD) || ".", path);
}

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number.");
}

export function positiveNumber(text: string): number {
  if (wholeNumber(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be 1 or more.");
}

function addParam(text: string, earlier: Record<string, string>): Record<string, string> {
  const [, name, value] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError("Write it as name=value.");
  return { ...earlier, [name]: value };
}

/** An address may hold a secret, so a wrong one is not echoed as other arguments are. An empty one is unset. */
const address =
  (pattern: RegExp, complaint: string) =>
  (url: string): string => {
    if (url === "" || (URL.canParse(url) && pattern.test(url))) return url;
    throw new UsageError(complaint);
  };

export const warehouse = (): Option =>
  new Option("--warehouse <dir>", "the warehouse folder")
    .env("ROLLCALL_WAREHOUSE")
    .argParser((path) => (path ? typedPath(path) : resolve("warehouse")))
    .default(resolve("warehouse"), "warehouse");

export const data = (): Option =>
  new Option("--data <path>", "a folder, one file, a zip or az://CONTAINER/PATH (default: data/NAME)")
    .env("ROLLCALL_DATA")
    .argParser((text) => text && placeOf(text, typedPath));

export const map = (): Option =>
  new Option("--map <file>", "a mapping file (default: rollcall.yaml beside the data)")
    .env("ROLLCALL_MAP")
    .argParser((path) => path && typedPath(path));

export const param = (help = "set a parameter; may be repeated; `rollcall list NAME` shows them"): Option =>
  new Option("--param <name=value>", help).argParser(addParam).default({}, "none");

export const readerParam = (): Option => param("settle an ambiguous file: encoding, dateOrder, decimal or sheet");

export const redis = (): Option =>
  new Option("--redis <url>", "a shared Redis, in place of the warehouse's private one")
    .env("REDIS_URL")
    .argParser(address(/^rediss?:\/\/[^/]/, "--redis and REDIS_URL take an address such as redis://localhost:6379."));

export const webhook = (): Option =>
  new Option("--webhook <url>", "post failed runs here, as JSON")
    .env("ROLLCALL_WEBHOOK")
    .argParser(address(/^https?:\/\//, "--webhook and ROLLCALL_WEBHOOK take an http or https address."));

export const concurrency = (): Option =>
  new Option("--concurrency <n>", "tasks to compute at once (default: one per core, up to 4)")
    .env("ROLLCALL_CONCURRENCY")
    .argParser(positiveNumber);

export const json = (): Option => new Option("--json", "print JSON");

export const out = (what: string): Option =>
  new Option("--out <file>", what).argParser((path) => (path === "-" ? path : typedPath(path)));

export const overwrite = (): Option => new Option("--force", "replace the file if it exists");

export const timeout = (): Option =>
  new Option("--timeout <seconds>", "limit on each attempt at a task (default: 1800)").argParser(positiveNumber);

export const wait = (): Option =>
  new Option(
    "--wait <seconds>",
    "how long to wait for a worker, for Redis, or for files that are being written",
  ).argParser(positiveNumber);

export const downstream = (): Option =>
  new Option("--downstream", "then run the pipelines that read this one's tables");
