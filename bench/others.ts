import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Argument, Command } from "commander";
import { positiveNumber, typedPath } from "../src/cli/options.ts";
import {
  checkAgreement,
  cold,
  generate,
  gigabytes,
  hardware,
  inTurn,
  peer,
  printFigure,
  printRatio,
  printTime,
  scratch,
  seconds,
} from "./measure.ts";

const KEYS: Record<string, Record<string, string>> = {
  "price-paid": { price_stats: "year, outcode" },
  "absence-england": {
    absence_by_authority: "la_name, time_period",
    absence_by_region: "region_name, time_period",
    absence_by_school_type: "school_type, time_period",
    absence_by_type_and_region: "school_type, region_name, time_period",
    absence_reasons: "school_type, time_period, reason",
    absence_region_trend: "region_name",
  },
};

const program = new Command("npm run bench:others --")
  .addArgument(new Argument("<pipeline>").choices(Object.keys(KEYS)))
  .option(
    "--data <dir>",
    "the files to read; if there is no such folder they are generated there, and kept (default: a temporary one)",
    typedPath,
  )
  .option("--rows <n>", "price-paid: sales to generate, at 170 bytes each", positiveNumber, 30_000_000)
  .option("--rounds <n>", "times to run each", positiveNumber, 3)
  .parse();
const [name] = program.args;
const { rounds, rows, data = join(scratch, "data") } = program.opts<{ rounds: number; rows: number; data?: string }>();

console.log(`${hardware()}. Medians of ${rounds} rounds.\n`);
if (!existsSync(data)) {
  // Named only once it is whole, so that an interrupted start is not reused.
  const draft = `${data}.generating`;
  rmSync(draft, { recursive: true, force: true });
  await seconds(generate(name, draft, "--rows", String(rows)));
  renameSync(draft, data);
}
printFigure("Peak memory", await gigabytes(cold(name, data)), "GB");
const times = await inTurn(rounds, { peer: () => peer(name, data), cold: () => cold(name, data) });
printTime("DuckDB", times.peer);
printRatio("Cold run", times.cold, times.peer, "DuckDB");
for (const [table, key] of Object.entries(KEYS[name])) await checkAgreement(table, key);
