import { type Context, type Source, type SourceRecord, plural, readRecords } from "rollcall-etl";

export type Warn = Pick<Context, "warn">;

/** A dimension's rows that have a key. A value that cannot be read is taken as missing, with a warning. */
export async function readDimension(
  source: Source,
  table: string,
  key: string,
  { warn }: Warn,
): Promise<SourceRecord[]> {
  const records = await readRecords(source);
  const faulty = records.filter(({ values }) => values[key] == null || Object.values(values).includes(undefined));
  if (faulty.length > 0) {
    const [{ file, row, values }] = faulty;
    const unreadable = Object.keys(values).find((name) => values[name] === undefined);
    // The value is left out, since a shifted column could put anything there.
    const cause = unreadable ? `${unreadable} cannot be read` : `${key} is missing`;
    warn(
      `${table} has ${plural(faulty.length, "row")} with a value that was taken as missing. In ${file}, row ${row}, ${cause}.`,
    );
  }
  return records.filter(({ values }) => values[key] != null);
}
