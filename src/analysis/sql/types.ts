import type { ColumnType } from "../../dag/source.ts";
import { type Database, quoteName } from "../../support/duckdb.ts";

export interface Column {
  name: string;
  /** As DuckDB writes it. */
  type: string;
}

export const SQL_TYPES = { text: "VARCHAR", integer: "BIGINT", number: "DOUBLE", date: "DATE", flag: "BOOLEAN" };

export const isDecimal = (type: string): boolean => /^DECIMAL\(\d+,\d+\)$/.test(type);
export const isTimestamp = (type: string): boolean => /^TIMESTAMP(_\w+| WITH TIME ZONE)?$/.test(type);
export const isNested = (type: string): boolean => /^(STRUCT|MAP|UNION)\(|^VARIANT$|\]$/.test(type);

/** The nearest of Rollcall's five types. */
export function kindOf(type: string): ColumnType {
  if (/^U?((TINY|SMALL|BIG|HUGE)INT|INTEGER)$/.test(type)) return "integer";
  if (type === "DOUBLE" || type === "FLOAT" || isDecimal(type)) return "number";
  return type === "DATE" ? "date" : type === "BOOLEAN" ? "flag" : "text";
}

export async function describe({ rows }: Database, sql: string): Promise<Column[]> {
  const columns = await rows<Record<string, string>>(`DESCRIBE ${sql}`);
  return columns.map(({ column_name: name, column_type: type }) => ({ name, type }));
}

export const isNumericType = (type: string): boolean => ["integer", "number"].includes(kindOf(type));

/** A select list that gives each column its name back, after `express` has converted it. */
export const selecting = (columns: Column[], express: (value: string, column: Column) => string): string =>
  columns.map((column, index) => `${express(`#${index + 1}`, column)} AS ${quoteName(column.name)}`).join();

/** A value in one of the five types. Going by way of text keeps 1.1 from becoming 1.100000023841858. */
export function asKind(value: string, type: string): string {
  const kind = kindOf(type);
  if (kind === "number" && type !== "DOUBLE") return `${value}::VARCHAR::DOUBLE`;
  if (isNested(type)) return `to_json(${value})::VARCHAR`;
  return kind === "integer" ? `${value}::BIGINT` : kind === "text" ? `${value}::VARCHAR` : value;
}
