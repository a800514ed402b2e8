// A full sheet of sessions, and a quarter of one, through attendance-weekly.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { zipSync } from "fflate";
import { positiveNumber } from "../src/cli/options.ts";
import {
  cold,
  duck,
  emptied,
  gigabytes,
  hardware,
  inTurn,
  printFigure,
  printRatio,
  printTime,
  quote,
  scratch,
} from "./measure.ts";

const NAME = "attendance-weekly";
const FULL_SHEET = 2 ** 20;
const PUPILS = 2800;
/** Monday 2 September 2024. */
const FIRST_DAY = 45_537;
const HEADER = [
  "attendancesessionkey",
  "organisationkey",
  "studentkey",
  "Date",
  "Session",
  "Mark",
  "is_possible",
  "is_present",
  "is_aea",
  "is_auth_abs",
  "is_unauth_abs",
  "is_late_L",
];

const isAbsent = (session: number): boolean => session % 17 === 0;

function sessionRow(session: number): (string | number)[] {
  const half = Math.floor(session / PUPILS);
  const day = FIRST_DAY + Math.floor(half / 10) * 7 + ((half >> 1) % 5);
  const absent = Number(isAbsent(session));
  const who = [`session-${String(session).padStart(28, "0")}`, "North", `P${session % PUPILS}`];
  return [...who, day, half % 2 ? "PM" : "AM", absent ? "I" : "/", 1, 1 - absent, 0, absent, 0, 0];
}

/** As Excel saves it, with every text shared and every cell referenced. A library takes minutes to write so many. */
function workbookOf(rows: number): string {
  const strings = new Map<string, number>();
  const cell = (value: string | number, column: number, row: number): string => {
    const reference = `r="${String.fromCharCode(65 + column)}${row}"`;
    if (typeof value === "number") return `<c ${reference} s="${Number(value >= FIRST_DAY)}"><v>${value}</v></c>`;
    if (!strings.has(value)) strings.set(value, strings.size);
    return `<c ${reference} t="s"><v>${strings.get(value)}</v></c>`;
  };
  const lines = Array.from({ length: rows }, (_, i) => {
    const cells = (i === 0 ? HEADER : sessionRow(i - 1)).map((value, column) => cell(value, column, i + 1));
    return Buffer.from(`<row r="${i + 1}" spans="1:12">${cells.join("")}</row>`);
  });
  const xml = (text: string): Buffer => Buffer.from(text);
  const parts = {
    "xl/workbook.xml": xml('<workbook><sheets><sheet name="Sessions" r:id="a"/></sheets></workbook>'),
    "xl/_rels/workbook.xml.rels": xml(
      '<Relationships><Relationship Id="a" Type="/worksheet" Target="sheet.xml"/></Relationships>',
    ),
    "xl/styles.xml": xml('<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>'),
    "xl/sharedStrings.xml": xml(`<sst>${[...strings.keys()].map((text) => `<si><t>${text}</t></si>`).join("")}</sst>`),
    "xl/sheet.xml": Buffer.concat([xml("<worksheet><sheetData>"), ...lines, xml("</sheetData></worksheet>")]),
  };
  const dir = emptied(join(scratch, String(rows)));
  writeFileSync(join(dir, "fact_AttendanceSession.xlsx"), zipSync(parts, { level: 1 }));
  return dir;
}

async function checkTotals(sessions: number): Promise<void> {
  const table = quote(join(scratch, "warehouse/fact_attendance_weekly/**/*.parquet"));
  const query = `SELECT sum(total_possible), sum(total_present) FROM read_parquet(${table})`;
  const found = (await duck.runAndReadAll(query)).getRowsJS()[0].join();
  const expected = [sessions, Array.from({ length: sessions }).filter((_, i) => !isAbsent(i)).length].join();
  if (found !== expected) throw new Error(`The possible and present sessions are ${found}, and not ${expected}.`);
  console.log(`All ${sessions} sessions are counted.`);
}

const { rounds } = new Command("npm run bench:workbook --")
  .option("--rounds <n>", "times to run each case", positiveNumber, 3)
  .parse()
  .opts<{ rounds: number }>();

console.log(`${hardware()}. Medians of ${rounds} rounds.`);
const [quarter, full] = [workbookOf(FULL_SHEET / 4), workbookOf(FULL_SHEET)];
printFigure("Peak memory, a full sheet", await gigabytes(cold(NAME, full)), "GB");
await checkTotals(FULL_SHEET - 1);
const times = await inTurn(rounds, { quarter: () => cold(NAME, quarter), full: () => cold(NAME, full) });
printTime("A quarter of a sheet", times.quarter);
printRatio("A full sheet", times.full, times.quarter, "the quarter");
