// For sources of millions of rows and few distinct values: pack the rows as codes, put them in a grid, and count.
export {
  type CodedField,
  changeWhere,
  firstOf,
  foundWith,
  mapField,
  pickRows,
  rankRecords,
  rowsWhere,
  tallyRecords,
} from "./field.ts";
export { type Grid, type PackedGrid, fillGrid, packGrid, unpackGrid } from "./grid.ts";
export { type PackedRows, packRows } from "./pack.ts";
export { type SourceRecord, readRecords, recordsIn } from "./records.ts";
export { type FoundCells, findCells, findEnds } from "./search.ts";
export { gatherRows, spellOut } from "./series.ts";
export type { Grouping } from "./tally.ts";
export { type Sums, countCells, countRows, sumCells } from "./sums.ts";
export type { FieldSpec, SourceRow } from "./translate.ts";
export { type CodedRows, unpackRows } from "./unpack.ts";
