import { join } from "node:path";
import { quoteName } from "../../support/duckdb.ts";
import type { PublishedTable } from "../../warehouse/read.ts";
import { SQL_TYPES } from "../sql/types.ts";
import type { Input } from "./input.ts";
import { scanParquet } from "./parquet.ts";

/** One version of a table, with the columns and types of its manifest, the partition column among them. */
export function publishedInput(table: PublishedTable): Input {
  const files = table.files.map(({ path }) => join(table.dir, path));
  const columns = table.columns.map(({ name, type }) => ({ name, type: SQL_TYPES[type] }));
  return {
    label: table.name,
    files,
    async open(database) {
      const scan = await scanParquet(database, files);
      const partition = scan.perFile(table.files.map((file) => file.partition));
      const picks = columns.map(({ name, type }) =>
        name === table.partitionBy ? `${partition}::${type} AS ${quoteName(name)}` : quoteName(name),
      );
      return { database, sql: `SELECT ${picks.join()} FROM ${scan.from}`, columns };
    },
  };
}
