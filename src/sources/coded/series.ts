import type { DataFrame, Series } from "nodejs-polars";
import type { ColumnType } from "../../dag/source.ts";
import { lookUp, seriesOf } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import type { CodedField, Codes } from "./field.ts";

/** A column with one value of each row's record. */
export const spellOut = <Record>(
  name: string,
  type: ColumnType,
  { codes, records }: CodedField<Record>,
  valueOf: (record: Record) => unknown,
): Series => lookUp(seriesOf(name, type, records.map(valueOf)), codes);

/** The rows of a small frame at some positions, which may repeat. */
export function gatherRows(frame: DataFrame, positions: Codes): Series[] {
  if (positions.length === 0) return frame.head(0).getColumns();
  const at = pl.exprToLitOrExpr(pl.Series("at", positions)).cast(pl.UInt32);
  return frame.select(pl.all().gather(at)).getColumns();
}
