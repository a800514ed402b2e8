import type { FileMetaData } from "hyparquet";
import type { LazyDataFrame } from "nodejs-polars";
import { scanParquetFile } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { locateInTable, withoutDeleted } from "../find/delta/rows.ts";
import { batchesOf } from "../find/split.ts";
import { countNamed } from "../layout/names.ts";
import { type Head, constantColumn, numbersFrom } from "../raw.ts";
import { locateNamed } from "../text/table.ts";
import type { Encoded, RawBatch, RawColumn, Reading, Slice } from "../types.ts";
import { describeColumns, storedColumn } from "./columns.ts";
import { readDirectly } from "./direct.ts";
import { defeatsPolars, fieldsOf, inFooter, isBytes, isNested, onlyZoneOf, readMetadata } from "./footer.ts";
import { readDictionaryColumn } from "./pages.ts";

export const parquet = { heads, read };

interface Opened {
  metadata?: FileMetaData;
  header: string[];
  /** Rows in each row group. */
  groups: number[];
}

async function open({ file, path }: Reading): Promise<Opened> {
  const metadata = await readMetadata(path);
  return inFooter(file, () => {
    if (metadata) {
      const groups = metadata.row_groups.map((group) => Number(group.num_rows));
      return { metadata, header: fieldsOf(metadata).map(({ name }) => name), groups };
    }
    const scan = scanParquetFile(path);
    return { header: scan.columns, groups: [Number(scan.select(pl.len()).collectSync().row(0)[0])] };
  });
}

/** Gives stretches of some columns, named `c0`, `c1` and so on, by the quickest means that can read them. */
interface Stretches {
  rows(start: number, end: number): Promise<LazyDataFrame>;
  isUnusual: boolean;
}

function stretchesOf(reading: Reading, { metadata }: Opened, positions: number[]): Stretches {
  const fields = metadata ? fieldsOf(metadata) : [];
  const scan = (): LazyDataFrame => {
    const frame = scanParquetFile(reading.path).select(
      ...positions.map((position, i) => pl.nth(position).alias(`c${i}`)),
    );
    frame.head(0).collectSync();
    return frame;
  };
  const wanted = positions.map((position) => fields[position]);
  const frame = !metadata ? inFooter(reading.file, scan) : defeatsPolars(metadata, wanted) ? undefined : attempt(scan);
  return {
    isUnusual: !frame,
    rows: async (start, end) =>
      frame?.slice(start, end - start) ??
      (await (await import("./unusual.ts")).readUnusual(reading, metadata!, positions, [start, end])).lazy(),
  };
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

async function heads(reading: Reading, rowCount: number): Promise<Head[]> {
  const opened = await open(reading);
  const { metadata, header, groups } = opened;
  if (header.length === 0) return [];
  const count = Math.min(
    rowCount - 1,
    groups.reduce((sum, rows) => sum + rows, 0),
  );
  const rows = Array.from({ length: count }, () => header.map(() => ""));
  const shown = metadata
    ? fieldsOf(metadata).flatMap((field, i) => (isNested(field) || isBytes(field) ? [] : [i]))
    : [];
  // These values are only evidence, and a column that is never read must not fail a file.
  const frame =
    count > 0 &&
    shown.length > 0 &&
    (await stretchesOf(reading, opened, shown)
      .rows(0, count)
      .catch(() => {}));
  const texts = frame && attempt(() => frame.select(pl.all().cast(pl.String, false)).collectSync().rows());
  if (texts) texts.forEach((cells, row) => shown.forEach((position, i) => (rows[row][position] = cells[i] ?? "")));
  const table = reading.delta?.columns ?? header.map((name) => ({ name, stored: name }));
  const positions = table.map((column) => ("stored" in column ? header.indexOf(column.stored) : -1));
  const inTable = (cells: string[]): string[] =>
    table.map((column, i) => ("value" in column ? column.value : cells[positions[i]]) ?? "");
  return [{ rows: [table.map(({ name }) => name), ...rows.map(inTable)] }];
}

async function* read(reading: Reading, range?: Slice["range"]): AsyncGenerator<RawBatch> {
  const { path, spec, delta } = reading;
  const opened = await open(reading);
  const { metadata, header, groups } = opened;
  // Saving an empty frame leaves a part with no rows, and no columns or only an index.
  const isWithoutColumns = header.every((name) => /^(__index_level_\d+__|index)$/.test(name));
  if (isWithoutColumns && !groups.some(Boolean) && countNamed(header, spec) === 0) return;

  const located = locateInTable(delta, header, (names) => locateNamed(names, reading));
  const positions = located.flatMap((column) => ("index" in column ? [column.index] : []));
  const all = metadata && fieldsOf(metadata);
  const fields = located.map((column) => ("index" in column ? all?.[column.index] : undefined));
  // Constants have no length of their own, so some column must give it.
  const scanned = positions.length > 0 ? positions : [0];
  let stretches: Stretches | undefined;
  let next = 0;
  const picks = located.map((column, i) =>
    ("index" in column ? pl.col(`c${next++}`) : constantColumn(column.constant)).alias(`c${i}`),
  );
  const live = withoutDeleted(delta, path);
  const wanted = batchesOf(groups).filter(({ start }) => !range || (start >= range.start && start < range.end));

  for (const { start, end, rowGroups } of wanted.length > 0 ? wanted : [{ start: 0, end: 0, rowGroups: undefined }]) {
    const rowNumbers = numbersFrom(start + 1, end - start);
    const mayBeDirect = metadata && rowGroups && !reading.wantsFrames && !delta?.deleted;
    const direct = mayBeDirect && readDirectly(path, metadata, rowGroups, located, rowNumbers);
    if (direct) {
      yield direct;
      continue;
    }
    const { rows, isUnusual } = (stretches ??= stretchesOf(reading, opened, scanned));
    const frame = (await rows(start, end)).select(...picks, pl.nth(0).isNull().alias("length"));
    const empty = inFooter(reading.file, () => frame.head(0).collectSync());
    const columns = describeColumns(empty, located, fields, isUnusual ? onlyZoneOf(metadata!) : undefined);
    const encoded = (column: RawColumn): Encoded | undefined => {
      const field = fields[columns.findIndex(({ name }) => name === column.name)];
      const chunks = !isUnusual && field && rowGroups && storedColumn(metadata!, rowGroups, field, column);
      return chunks ? readDictionaryColumn(path, end - start, chunks) : undefined;
    };
    yield live({ frame, columns, rowNumbers, encoded });
  }
}
