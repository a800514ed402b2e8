import type { FileMetaData, SchemaElement } from "hyparquet";
import type { DataFrame, DataType } from "nodejs-polars";
import { pl } from "../../support/polars.ts";
import type { Located } from "../layout/names.ts";
import type { RawColumn } from "../types.ts";
import { DAY_MS } from "../values/dates.ts";
import { annotationOf, isNested, isWideDecimal } from "./footer.ts";
import type { StoredColumn } from "./pages.ts";

/** What each located column of a frame is stored as. `instantsIn` replaces the zone that the frame gives. */
export function describeColumns(
  empty: DataFrame,
  located: Located[],
  fields: (SchemaElement | undefined)[],
  instantsIn?: string,
): RawColumn[] {
  return located.map(({ name, type }, i) => {
    const [field, dtype] = [fields[i], dtypeOf(() => empty.toSeries(i).dtype)];
    // Spark's INT96 timestamps are instants too, but Polars gives them no zone.
    const zone =
      (dtype as { timeZone?: string } | undefined)?.timeZone || (field?.type === "INT96" ? "UTC" : undefined);
    const stored = field && isWideDecimal(field) ? "other" : storedAs(dtype);
    return { name, type, values: pl.col(`c${i}`), stored, timeZone: zone && (instantsIn ?? zone) };
  });
}

/** The binding throws on types that it has no name for, such as Binary. */
function dtypeOf(read: () => DataType): DataType | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function storedAs(dtype: DataType | undefined): RawColumn["stored"] {
  const variant: string = dtype?.variant ?? "";
  if (/^U?Int/.test(variant)) return "whole";
  if (/^(Float|Decimal)/.test(variant)) return "float";
  const kinds: Record<string, RawColumn["stored"]> = {
    String: "text",
    Bool: "flag",
    Date: "date",
    Datetime: "timestamp",
  };
  return kinds[variant] ?? "other";
}

/** What a column is stored as, where the footer leaves no doubt. */
export function plainlyStored(field: SchemaElement): RawColumn["stored"] {
  const kinds: Record<string, RawColumn["stored"]> = {
    "BYTE_ARRAY STRING": "text",
    "BYTE_ARRAY UTF8": "text",
    "INT32 DATE": "date",
    "DOUBLE ": "float",
  };
  return kinds[`${field.type} ${annotationOf(field)}`] ?? "other";
}

/** Where a column's pages are, if its dictionary entries can be turned into the text that Polars would give. */
export function storedColumn(
  metadata: FileMetaData,
  rowGroups: number[],
  field: SchemaElement,
  { type, stored }: Pick<RawColumn, "type" | "stored">,
): StoredColumn | undefined {
  const chunks = rowGroups.map(
    (index) =>
      metadata.row_groups[index].columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === field.name)
        ?.meta_data,
  );
  if (isNested(field) || !chunks.every((chunk) => chunk !== undefined)) return undefined;
  const isPlainNumber = stored === "whole" || field.type === "DOUBLE" || field.type === "FLOAT";
  const isDate = stored === "date" && type === "date";
  if (!(stored === "text" || isDate || (type === "flag" && isPlainNumber))) return undefined;
  const render = isDate
    ? (day: number | bigint): string => new Date(Number(day) * DAY_MS).toISOString().slice(0, -14)
    : String;
  return { chunks, isNullable: field.repetition_type !== "REQUIRED", render };
}
