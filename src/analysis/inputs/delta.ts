// A Delta table, with the types that its log declares.
import { join } from "node:path";
import { deletedRows } from "../../sources/find/delta/deletions.ts";
import { unsupported } from "../../sources/find/delta/features.ts";
import { readDeltaTable, storedName } from "../../sources/find/delta/index.ts";
import type { DeltaTable, DeltaType } from "../../sources/find/delta/types.ts";
import { type Database, quoteName } from "../../support/duckdb.ts";
import { stack } from "../../support/frames.ts";
import { pl } from "../../support/polars.ts";
import { stage } from "../sql/frames.ts";
import { describe } from "../sql/types.ts";
import type { Input } from "./input.ts";
import { type Scan, readable, scanParquet } from "./parquet.ts";

const PRIMITIVES: Record<string, string> = {
  string: "VARCHAR",
  long: "BIGINT",
  integer: "INTEGER",
  short: "SMALLINT",
  byte: "TINYINT",
  float: "FLOAT",
  double: "DOUBLE",
  boolean: "BOOLEAN",
  binary: "BLOB",
  date: "DATE",
  timestamp: "TIMESTAMPTZ",
  timestamp_ntz: "TIMESTAMP",
  void: "INTEGER",
};

export async function deltaInput(dir: string): Promise<Input> {
  const table = await readDeltaTable(dir);
  const files = table.files.map(({ path }) => join(dir, path));
  const hasDeletions = table.files.some(({ delta }) => delta.deleted);
  return {
    label: dir,
    files,
    async open(database) {
      const scan =
        files.length > 0
          ? await scanParquet(database, await readable(database, files), `file_row_number = ${hasDeletions}`)
          : undefined;
      const picks = table.fields.map(({ name, type }, index) => {
        const stored = `${valueOf(table, index, scan)}::${storedType(type, table, dir)}`;
        return `${table.isMapped ? renamed(stored, type) : stored} AS ${quoteName(name)}`;
      });
      const live = scan && hasDeletions ? withoutDeleted(database, table, files, scan) : "";
      const sql = `SELECT ${picks.join()} ${scan ? `FROM ${scan.from} ${live}` : "LIMIT 0"}`;
      return { database, sql, columns: await describe(database, sql) };
    },
  };
}

function valueOf({ files, fields }: DeltaTable, index: number, scan?: Scan): string {
  const places = files.map(({ delta }) => delta.columns[index]);
  const [place] = places;
  if (!scan) return "NULL";
  if ("stored" in place) {
    // A column that was added to the table after its files were written is in none of them.
    const isStored = scan.columns.some(({ name }) => name.toLowerCase() === place.stored.toLowerCase());
    return isStored ? quoteName(place.stored) : "NULL";
  }
  const text = scan.perFile(places.map((each) => ("value" in each ? each.value : null)));
  return fields[index].type === "binary" ? `encode(${text})` : text;
}

function storedType(type: DeltaType, table: DeltaTable, dir: string): string {
  const inner = (part: DeltaType): string => storedType(part, table, dir);
  if (typeof type === "string") {
    if (/^decimal\(\d+, ?\d+\)$/.test(type)) return type;
    if (Object.hasOwn(PRIMITIVES, type)) return PRIMITIVES[type];
    throw unsupported(dir, `the column type ${type}`);
  }
  if (type.type === "array") return `${inner(type.elementType)}[]`;
  if (type.type === "map") return `MAP(${inner(type.keyType)}, ${inner(type.valueType)})`;
  const fields = type.fields.map((field) => `${quoteName(storedName(field, table.isMapped))} ${inner(field.type)}`);
  return `STRUCT(${fields.join()})`;
}

/** Column mapping renames the fields inside a column too. */
function renamed(value: string, type: DeltaType): string {
  if (typeof type === "string") return value;
  if (type.type === "array") return `list_transform(${value}, lambda item: ${renamed("item", type.elementType)})`;
  if (type.type === "map") {
    const entry = `(${renamed("(entry).key", type.keyType)}, ${renamed("(entry).value", type.valueType)})`;
    return `map_from_entries(list_transform(map_entries(${value}), lambda entry: ${entry}))`;
  }
  const fields = type.fields.map(
    (field) => `${quoteName(field.name)} := ${renamed(`(${value}).${quoteName(storedName(field, true))}`, field.type)}`,
  );
  return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join()}) END`;
}

function withoutDeleted(database: Database, table: DeltaTable, files: string[], { position }: Scan): string {
  const lists = table.files.flatMap(({ delta: { deleted } }, index) => {
    if (!deleted) return [];
    const rows = deletedRows(files[index], deleted);
    const file = new Uint32Array(rows.length).fill(index + 1);
    return pl.DataFrame([pl.Series("rollcall:position", file), pl.Series("rollcall:row", rows)]);
  });
  const condition = `"rollcall:position" = ${position} AND "rollcall:row" = file_row_number`;
  return `ANTI JOIN (FROM ${stage(database, stack(lists))}) ON ${condition}`;
}
