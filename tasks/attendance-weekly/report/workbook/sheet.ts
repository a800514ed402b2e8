import { type ColumnType, type Sheet, frameOf } from "rollcall-etl";

/** A `rate` is given in per cent, and becomes one of Excel's own percentages. */
type Kind = "text" | "count" | "rate" | "date";

export type Column<Row> = [heading: string, kind: Kind, valueOf: (row: Row) => string | number | null | undefined];

const TYPES: Record<Kind, ColumnType> = { text: "text", count: "integer", rate: "number", date: "date" };
const FORMATS: Partial<Record<Kind, string>> = { count: "#,##0", rate: "0.0%" };

export function sheetOf<Row>(name: string, note: string, rows: Row[], columns: Column<Row>[]): Sheet {
  const byHeading = <Value>(pick: (column: Column<Row>) => Value): Record<string, Value> =>
    Object.fromEntries(columns.map((column) => [column[0], pick(column)]));
  const records = rows.map((row) =>
    byHeading(([, kind, valueOf]) => {
      const value = valueOf(row) ?? null;
      return kind === "rate" && value !== null ? Number(value) / 100 : value;
    }),
  );
  return {
    name,
    note,
    rows: frameOf(
      byHeading(([, kind]) => TYPES[kind]),
      records,
    ),
    formats: byHeading(([, kind]) => FORMATS[kind]),
  };
}
