// A table is altered and never made again, so that users' views and grants stay on it.
import { setTimeout as sleep } from "node:timers/promises";
import type { ColumnType } from "../../dag/source.ts";
import { InputError, hasCode } from "../../support/errors.ts";
import type { StoredTable } from "../../warehouse/manifest.ts";
import { NAME_BYTES } from "./address.ts";
import type { Relation } from "./catalogue.ts";
import type { Session } from "./session.ts";

const LOCK_WAIT_MS = 120_000;

const TYPES: Record<ColumnType, string> = {
  text: "text",
  integer: "bigint",
  number: "double precision",
  date: "date",
  flag: "boolean",
};

export function checkNames({ name, columns }: StoredTable): void {
  const tooLong = [name, ...columns.map(({ name }) => name)].find((each) => Buffer.byteLength(each) > NAME_BYTES);
  if (tooLong)
    throw new InputError(`PostgreSQL allows ${NAME_BYTES} bytes for a name. Shorten ${tooLong} in the pipeline.`);
}

export const columnDefinitions = (session: Session, { columns }: StoredTable): string =>
  columns.map(({ name, type }) => `${session.name(name)} ${TYPES[type]}`).join(", ");

/** The clauses of the ALTER TABLE that gives a relation the table's columns. */
export function alterations(session: Session, { columns }: StoredTable, relation: Relation): string[] {
  return columns.flatMap(({ name, type }) => {
    const there = relation.columns.find((column) => column.name === name)?.type;
    const [column, wanted] = [session.name(name), TYPES[type]];
    if (there === wanted) return [];
    return there ? `ALTER ${column} TYPE ${wanted} USING ${column}::text::${wanted}` : `ADD ${column} ${wanted}`;
  });
}

/** `retired` are columns that the pipeline no longer has. They stay, empty, because a view or a report may name them. */
export async function describe(
  session: Session,
  table: StoredTable,
  pipeline: string,
  retired: string[],
): Promise<void> {
  const { name, text } = session;
  const target = session.table(table.name);
  const columns = [...table.columns, ...retired.map((name) => ({ name, description: "No longer delivered." }))];
  const comments = [
    `TABLE ${target} IS ${text(`One row per ${table.grain}. Delivered by Rollcall from ${pipeline}.`)}`,
    ...columns.map((column) => `COLUMN ${target}.${name(column.name)} IS ${text(column.description)}`),
  ];
  await session.rows(comments.map((comment) => `COMMENT ON ${comment}`).join(";"));
}

/**
 * Takes the locks that altering needs, all at once. Each try is shorter than the server's wait for a deadlock, so no
 * reader is cancelled for one, and none queues for long behind a slow report.
 */
export async function lockToAlter(session: Session, names: string[], signal: AbortSignal): Promise<void> {
  const deadline = Date.now() + LOCK_WAIT_MS;
  while (names.length > 0 && !(await tryLock(session, names))) {
    if (Date.now() > deadline) {
      throw new InputError(
        `The columns of ${names.join(", ")} must change, but a reader's transaction stays open. Deliver again when it has ended.`,
      );
    }
    await sleep(300, undefined, { signal });
  }
}

export async function tryLock({ rows, table }: Session, names: string[]): Promise<boolean> {
  const [{ lock_timeout: usual }] = await rows<{ lock_timeout: string }>("SHOW lock_timeout");
  try {
    const each = Math.ceil(600 / names.length);
    await rows(`SAVEPOINT locking; SET LOCAL lock_timeout = ${each}; LOCK ${names.map(table).join()}`);
    await rows(`SET LOCAL lock_timeout = '${usual}'; RELEASE locking`);
    return true;
  } catch (error) {
    if (!hasCode(error, "55P03", "40P01")) throw error;
    await rows("ROLLBACK TO locking; RELEASE locking");
    return false;
  }
}
