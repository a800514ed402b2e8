import { type Rows, eachColumn } from "../sql/rows.ts";
import { plainText } from "./texts.ts";

/** Up to `limit` rows, as exact text. */
export async function firstRows(rows: Rows, limit: number): Promise<(string | null)[][]> {
  const list = eachColumn(rows, (value, { type }) => plainText(value, type)).join();
  const most = limit < Number.MAX_SAFE_INTEGER ? `LIMIT ${limit}` : "";
  const result = await rows.database.connection.run(`SELECT ${list} FROM (FROM (${rows.sql}) ${most})`);
  return (await result.getRows()) as (string | null)[][];
}
