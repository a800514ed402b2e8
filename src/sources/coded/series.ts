import type { Series } from "nodejs-polars";
import type { ColumnType } from "../../dag/source.ts";
import { lookUp, seriesOf } from "../../support/frames.ts";
import type { CodedField } from "./field.ts";

/** A column with one value of each row's record. */
export const spellOut = <Record>(
  name: string,
  type: ColumnType,
  { codes, records }: CodedField<Record>,
  valueOf: (record: Record) => unknown,
): Series => lookUp(seriesOf(name, type, records.map(valueOf)), codes);
