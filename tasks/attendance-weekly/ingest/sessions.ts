import {
  type CodedBatch,
  type CodedColumn,
  type DataFrame,
  InputError,
  type Source,
  frameOf,
  pl,
  stack,
} from "rollcall-etl";
import {
  type Dictionary,
  combine,
  newDictionary,
  rowNumbersOf,
  rowsByValue,
  translate,
  translateColumn,
} from "../codes.ts";
import { type Meaning, meaningOf } from "./entries.ts";
import { FLAGS, flagsOfMark } from "../marks.ts";

/**
 * One school's rows from one part of the source, with nothing lost. `sessions` holds only positions in the three
 * dictionaries. `files` says how many sessions in turn came from which file, and their first row there; where they
 * were not on consecutive rows, `rows` lists them instead. `sizes` says how long each frame is, so that pieces from
 * several parts can be told apart once stacked.
 */
export type Ingested = Record<"sessions" | "pupils" | "dates" | "entries" | "files" | "rows" | "sizes", DataFrame>;

export const ENTRY_COLUMNS = ["Session", "Mark", ...FLAGS] as const;

export type PupilRow = { key: string | null; studentkey: string | null };
export type DateRow = { day: number | null; Date: string | null };
export type EntryRow = Meaning & Record<(typeof ENTRY_COLUMNS)[number], string | null>;
export type FileRow = { source_file: string; sessions: number; firstRow: number | null };

interface School {
  sessions: DataFrame[];
  rows: DataFrame[];
  pupils: Dictionary<PupilRow>;
  dates: Dictionary<DateRow>;
  entries: Dictionary<EntryRow>;
  files: FileRow[];
}

/** Sorts rows by school, since nothing guarantees that a file holds only one. Rows with no school go under "". */
export async function ingestSessions(source: Source): Promise<Map<string, Ingested>> {
  const schools = new Map<string, School>();
  for await (const batch of source.coded()) {
    requireMarkOrFlags(batch);
    if (batch.rowNumbers.length > 0) addBatch(batch, schools);
  }
  return new Map([...schools].map(([key, school]) => [key, framesOf(school)]));
}

function requireMarkOrFlags({ file, columns }: CodedBatch): void {
  if (columns.Mark || (columns.is_present && columns.is_possible)) return;
  throw new InputError(
    `${file} has no column Mark, nor both of is_present and is_possible. Export it with one or the other.`,
  );
}

function addBatch(batch: CodedBatch, schools: Map<string, School>): void {
  const { organisationkey, studentkey, Date: date } = batch.columns as Record<string, CodedColumn>;
  const entries = combine(
    ENTRY_COLUMNS.flatMap((name) => batch.columns[name] ?? []),
    batch.rowNumbers.length,
  );
  const blind = blindFlags(batch);

  for (const [key, rows] of rowsByValue(organisationkey)) {
    const school = schools.get(key) ?? {
      sessions: [],
      rows: [rowsFrame(new Uint32Array())],
      pupils: newDictionary(),
      dates: newDictionary(),
      entries: newDictionary(),
      files: [],
    };
    schools.set(key, school);
    const columns = {
      pupil: translateColumn(studentkey, rows, school.pupils, (code) => ({
        key: (studentkey.values[code] as string) ?? null,
        studentkey: studentkey.asRead[code],
      })),
      date: translateColumn(date, rows, school.dates, (code) => ({
        day: (date.values[code] as number) ?? null,
        Date: date.asRead[code],
      })),
      entry: translate(entries, rows, school.entries, (row) => entryAt(batch, row, blind)),
    };
    school.sessions.push(pl.DataFrame(Object.entries(columns).map(([name, codes]) => pl.Series(name, codes))));
    const numbers = rowNumbersOf(batch.rowNumbers, rows);
    if (numbers) school.rows.push(rowsFrame(numbers));
    school.files.push({
      source_file: batch.file,
      sessions: columns.pupil.length,
      firstRow: numbers ? null : batch.rowNumbers[0],
    });
  }
}

const rowsFrame = (numbers: Uint32Array): DataFrame => pl.DataFrame([pl.Series("row", numbers)]);

const valueAt = <Value>(column: CodedColumn | undefined, row: number): Value | null | undefined =>
  column ? (column.values[column.codes[row]] as Value) : null;

const asReadAt = (column: CodedColumn | undefined, row: number): string | null =>
  column?.asRead[column.codes[row]] ?? null;

function entryAt({ columns }: CodedBatch, row: number, blind: number): EntryRow {
  const [session, mark] = [columns.Session, columns.Mark].map((column) => valueAt<string>(column, row) ?? null);
  const flags = FLAGS.map((flag) => valueAt<number>(columns[flag], row));
  const asRead = Object.fromEntries(ENTRY_COLUMNS.map((name) => [name, asReadAt(columns[name], row)]));
  return { ...meaningOf({ session, mark, flags, blind }), ...asRead } as EntryRow;
}

/** The flags that this file says nothing about: their column is absent or empty, and there are no marks to go on. */
function blindFlags({ columns }: CodedBatch): number {
  if (columns.Mark?.values.some((mark) => flagsOfMark(mark as string | null))) return 0;
  const isSilent = (column?: CodedColumn): boolean =>
    !column || column.codes.every((code) => column.values[code] === null);
  return FLAGS.reduce((bits, flag, i) => bits | (Number(isSilent(columns[flag])) << i), 0);
}

function framesOf({ sessions, rows, pupils, dates, entries, files }: School): Ingested {
  const asRead = Object.fromEntries(ENTRY_COLUMNS.map((name) => [name, "text" as const]));
  const meaning = {
    reason: "text",
    isAfternoon: "flag",
    bits: "integer",
    blind: "integer",
    signature: "text",
    isFilled: "flag",
    isIncomplete: "flag",
  } as const;
  const frames = {
    sessions: stack(sessions),
    rows: stack(rows),
    pupils: frameOf({ key: "text", studentkey: "text" }, pupils.rows),
    dates: frameOf({ day: "integer", Date: "text" }, dates.rows),
    entries: frameOf({ ...meaning, ...asRead }, entries.rows),
    files: frameOf({ source_file: "text", sessions: "integer", firstRow: "integer" }, files),
  };
  const sizes = {
    sessions: frames.sessions.height,
    pupils: pupils.rows.length,
    dates: dates.rows.length,
    entries: entries.rows.length,
  };
  return {
    ...frames,
    sizes: frameOf({ sessions: "integer", pupils: "integer", dates: "integer", entries: "integer" }, [sizes]),
  };
}
