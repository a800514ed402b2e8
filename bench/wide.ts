// The same sessions through attendance-weekly as a register, with a column for each, and with a row for each.
import { closeSync, openSync, writeSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { positiveNumber } from "../src/cli/options.ts";
import { cold, duck, emptied, hardware, inTurn, printRatio, printTime, quote, scratch, seconds } from "./measure.ts";

const NAME = "attendance-weekly";
const DAYS = 190;
const HALVES = ["AM", "PM"];
const ABSENCES = ["I", "I", "M", "O", "G", "C2"];
const COMPARED = ["fact_attendance_weekly", "fact_attendance_pupil_year", "fact_attendance_absences"];

const dates = Array.from({ length: DAYS }, (_, day) =>
  new Date(Date.UTC(2024, 8, 2 + Math.floor(day / 5) * 7 + (day % 5))).toLocaleDateString("en-GB", { timeZone: "UTC" }),
);
const sessions = dates.flatMap((date) => HALVES.map((half) => [date, half]));

function markOf(pupil: number, session: number): string {
  const scrambled = Math.imul(pupil * sessions.length + session, 2_654_435_761) >>> 8;
  return scrambled % 14 === 0 ? ABSENCES[(scrambled >> 8) % ABSENCES.length] : "/\\"[session % 2];
}

function fileOf(
  name: string,
  header: string[],
  pupils: number,
  linesOf: (who: string, pupil: number) => string,
): string {
  const path = join(emptied(join(scratch, name)), `${name}.csv`);
  const file = openSync(path, "w");
  writeSync(file, `Pupil ID,Year Group,${header.join()}\n`);
  for (let pupil = 0; pupil < pupils; pupil++) writeSync(file, linesOf(`${10_000 + pupil},${7 + (pupil % 5)}`, pupil));
  closeSync(file);
  return path;
}

/** Runs once, and gives the totals and a fingerprint of each compared table. */
async function resultOf(data: string): Promise<string[]> {
  await seconds(cold(NAME, data));
  const first = async (select: string, table: string): Promise<string> => {
    const files = quote(join(scratch, "warehouse", table, "**/*.parquet"));
    return (await duck.runAndReadAll(`SELECT ${select} FROM read_parquet(${files}) t`)).getRowsJS()[0].join();
  };
  const results = [await first("sum(total_possible), sum(total_present)", COMPARED[0])];
  for (const table of COMPARED) results.push(await first("count(*), sum(hash(t))", table));
  return results;
}

const { rounds, pupils } = new Command("npm run bench:wide --")
  .option("--rounds <n>", "times to run each case", positiveNumber, 5)
  .option("--pupils <n>", `pupils, with ${sessions.length} sessions each`, positiveNumber, 5300)
  .parse()
  .opts<{ rounds: number; pupils: number }>();

let present = 0;
const long = fileOf("long", ["Date", "Session", "Mark"], pupils, (who, pupil) =>
  sessions.map((when, session) => `${who},${when.join()},${markOf(pupil, session)}\n`).join(""),
);
const headings = sessions.map((when) => when.join(" "));
const wide = fileOf("wide", headings, pupils, (who, pupil) => {
  const marks = sessions.map((_, session) => markOf(pupil, session));
  present += marks.filter((mark) => !ABSENCES.includes(mark)).length;
  return `${who},${marks.join()}\n`;
});

console.log(`${hardware()}. ${pupils * sessions.length} sessions. Medians of ${rounds} rounds.`);
const [fromLong, fromWide] = [await resultOf(long), await resultOf(wide)];
const expected = [pupils * sessions.length, present].join();
if (fromWide[0] !== expected) throw new Error(`The possible and present sessions are ${fromWide[0]}, not ${expected}.`);
if (fromWide.join() !== fromLong.join()) throw new Error("The two layouts give different tables.");
console.log(`Every session is counted, and both layouts give the same ${COMPARED.join(", ")}.`);

const times = await inTurn(rounds, { long: () => cold(NAME, long), wide: () => cold(NAME, wide) });
printTime("A row for each session", times.long);
printRatio("A column for each session", times.wide, times.long, "the long file");
