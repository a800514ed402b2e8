import { messageOf } from "../../support/errors.ts";
import { suggest } from "../../support/suggest.ts";
import { suggestTable } from "../../warehouse/read.ts";
import { SqlError } from "./tree.ts";

export interface Known {
  tables: string[];
  columns: string[];
}

const NO_TABLE = /^Catalog Error: Table with name "?(.*?)"? does not exist/;
const NO_COLUMN =
  /^Binder Error: (?:Referenced column|.* does not have a column named|Column) "(.*?)"(?: not found| does not exist| referenced that exists|$)/m;
const OF_THE_SQL =
  /^(Binder|Catalog|Conversion|Invalid Input|Invalid type|Mismatch Type|Not implemented|Out of Range|Parser|Syntax) Error: /;
const OF_A_FILE = /^Invalid Input Error: .*(Failed to read|magic bytes|Parquet file|[Ff]ooter)/;

/** DuckDB's error in one line, with a remedy where one is known. Nothing if the fault is not the SQL's. */
export function explainFailure(error: unknown, { tables, columns }: Known): string | undefined {
  const message = messageOf(error);
  if (error instanceof SqlError) return message;
  const table = NO_TABLE.exec(message)?.[1];
  if (table) return `There is no table ${table}. ${suggestTable(table, tables)}`;
  const column = NO_COLUMN.exec(message)?.[1];
  if (column && !columns.includes(column)) return `There is no column ${column}. ${suggest(column, columns)}`;
  if (message.startsWith("Permission Error"))
    return "The SQL can reach only its own tables and files, and no other file or address.";
  if (
    /exists in the \w+ extension|requires the extension|^(Missing Extension|Extension Autoloading) Error/.test(message)
  )
    return "The SQL needs a DuckDB extension, and Rollcall loads none. Write it another way.";
  if (!OF_THE_SQL.test(message) || OF_A_FILE.test(message)) return undefined;
  // What follows is a list of candidates, or an excerpt of the statement as it was run and not as it was written.
  const [cause] = message.replace(OF_THE_SQL, "").split(/\n\s*(?:\n|Candidate)/);
  return `The SQL failed: ${cause
    .replaceAll(/\s*\n\s*/g, " ")
    .replace("'~~(", "'LIKE(")
    .trim()}`;
}
