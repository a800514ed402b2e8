import { digest } from "../../support/files.ts";
import type { Session } from "./session.ts";

/** A table as the database has it. */
export interface Relation {
  oid: number;
  columns: { name: string; type: string; position: number }[];
  /** A foreign key leads to it, so deleting its rows could delete a user's. */
  isReferenced: boolean;
  /** A view, grant, index or the like would go with it if it were dropped. */
  hasDependants: boolean;
}

export async function relationOf({ rows, table }: Session, name: string): Promise<Relation | undefined> {
  const [relation] = await rows<Relation>(
    `SELECT c.oid,
       (SELECT coalesce(json_agg(json_build_object(
            'name', attname, 'type', format_type(atttypid, atttypmod), 'position', attnum) ORDER BY attnum), '[]')
          FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) AS columns,
       EXISTS (SELECT FROM pg_constraint WHERE confrelid = c.oid) AS "isReferenced",
       c.relacl IS NOT NULL
         OR EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attacl IS NOT NULL)
         OR EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = c.oid AND deptype <> 'i')
         AS "hasDependants"
     FROM pg_class c WHERE c.oid = to_regclass($1)`,
    [table(name)],
  );
  return relation;
}

/**
 * Changes if anyone adds, deletes or updates a row, or alters a column. Each row carries the id of the transaction that
 * wrote it, and adding those up is much quicker than hashing the rows.
 */
export async function footprintOf({ rows, table }: Session, name: string, { columns }: Relation): Promise<string> {
  const [{ count, writers }] = await rows<{ count: string; writers: string | null }>(
    `SELECT count(*), sum(xmin::text::bigint) AS writers FROM ONLY ${table(name)}`,
  );
  return `${count} ${digest(JSON.stringify([writers, columns]))}`;
}
