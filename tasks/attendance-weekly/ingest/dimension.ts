import { type Context, type Source, type SourceRecord, plural, recordsIn } from "rollcall-etl";

export type Warn = Pick<Context, "warn">;

/**
 * What `rowOf` makes of each of a dimension's rows that has a key, given also the names of its file's columns. A value
 * that cannot be read is taken as missing, with a warning.
 */
export async function readDimension<Row>(
  source: Source,
  [table, key]: [table: string, key: string],
  { warn }: Warn,
  rowOf: (values: SourceRecord["values"], columns: string) => Row,
): Promise<Row[]> {
  const rows: Row[] = [];
  const faulty: SourceRecord[] = [];
  for await (const batch of source.coded()) {
    const names = Object.keys(batch.columns);
    const doubtful = names.filter((name) => batch.columns[name]!.values.includes(undefined));
    const columns = names.join();
    for (const record of recordsIn(batch)) {
      const { values } = record;
      if (values[key] == null || doubtful.some((name) => values[name] === undefined)) faulty.push(record);
      if (values[key] != null) rows.push(rowOf(values, columns));
    }
  }
  if (faulty.length > 0) {
    const [{ file, row, values }] = faulty;
    const unreadable = Object.keys(values).find((name) => values[name] === undefined);
    // The value is left out, since a shifted column could put anything there.
    const cause = unreadable ? `${unreadable} cannot be read` : `${key} is missing`;
    warn(
      `${table} has ${plural(faulty.length, "row")} with a value that was taken as missing. In ${file}, row ${row}, ${cause}.`,
    );
  }
  return rows;
}
