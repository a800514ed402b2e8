// Rows are deleted and never truncated: a reader whose snapshot is older than a TRUNCATE would find the table empty.
import { pipeline } from "node:stream/promises";
import { from as copyFrom } from "pg-copy-streams";
import type { Expr } from "nodejs-polars";
import { pl } from "../../support/polars.ts";
import { type PublishedTable, scanTable } from "../../warehouse/read.ts";
import type { Session } from "./session.ts";
import { columnDefinitions } from "./shape.ts";

const ROWS_AT_ONCE = 20_000;

/** In order. PostgreSQL's text cannot hold a NUL. */
const ESCAPES = { "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t", "\0": "\ufffd" };

const namesOf = (session: Session, table: PublishedTable): string[] =>
  table.columns.map(({ name }) => session.name(name));

export const copyRows = (session: Session, table: PublishedTable, into: string): Promise<void> =>
  pipeline(lines(table), session.client.query(copyFrom(`COPY ${into} (${namesOf(session, table).join()}) FROM STDIN`)));

/** COPY's own text format, in which no value can be taken for a null or for the end of the data. */
async function* lines(table: PublishedTable): AsyncGenerator<Buffer> {
  const escaped = (cell: Expr): Expr =>
    Object.entries(ESCAPES).reduce((text, [plain, escape]) => text.str.replaceAll(plain, escape, true), cell);
  const cells = table.columns.map(({ name, type }) =>
    (type === "text" ? escaped(pl.col(name)) : pl.col(name).cast(pl.String)).fillNull(pl.lit("\\N")),
  );
  const text = pl.concatString(cells, "\t").str.concat("\n");
  for (const file of table.files.filter(({ rows }) => rows > 0)) {
    const frame = await scanTable({ ...table, files: [file] }).collect();
    for (let start = 0; start < frame.height; start += ROWS_AT_ONCE) {
      const piece = await frame.slice(start, ROWS_AT_ONCE).lazy().select(text).collect();
      yield Buffer.from(`${piece.row(0)[0]}\n`);
    }
  }
}

/** Matches rows by key, so that what users have put beside a row, or pointed at it, stays for as long as the row does. */
export async function mergeRows(session: Session, table: PublishedTable, retired: string[]): Promise<void> {
  const target = session.table(table.name);
  const names = namesOf(session, table);
  // As text, so that nulls match each other and the join can still be hashed.
  const keyOf = (alias: string): string => `ROW(${table.key.map((name) => `${alias}.${session.name(name)}`)})::text`;
  const isMatch = `${keyOf("there")} = ${keyOf("incoming")}`;
  const updates = [
    ...names.map((name) => `${name} = incoming.${name}`),
    ...retired.map((name) => `${session.name(name)} = NULL`),
  ];
  await session.rows(`CREATE TEMPORARY TABLE incoming (${columnDefinitions(session, table)})`);
  await copyRows(session, table, "pg_temp.incoming");
  await session.rows(`
    ANALYZE pg_temp.incoming;
    DELETE FROM ONLY ${target} there WHERE NOT EXISTS (SELECT FROM pg_temp.incoming WHERE ${isMatch});
    UPDATE ONLY ${target} there SET ${updates} FROM pg_temp.incoming WHERE ${isMatch};
    INSERT INTO ${target} (${names}) SELECT ${names} FROM pg_temp.incoming
      WHERE NOT EXISTS (SELECT FROM ONLY ${target} there WHERE ${isMatch});
    DROP TABLE pg_temp.incoming`);
}
