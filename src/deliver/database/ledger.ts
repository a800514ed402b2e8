// A schema's record of the tables that Rollcall put there. It changes in the same transaction as they do.
import type { Stamp } from "../parcel.ts";
import type { Session } from "./session.ts";

const LEDGER = "_rollcall_deliveries";

export interface Entry extends Stamp {
  name: string;
  /** The table itself, so that another made under its name is not taken for it. A dump and restore keeps it right. */
  oid: number;
  /** Every column that Rollcall has given it. Any other is a user's. */
  columns: string[];
  /** A fingerprint of the published table. Empty once that is no longer delivered. */
  source: string;
  footprint: string;
}

export async function readLedger({ rows, schema, table, name }: Session, pipeline: string): Promise<Entry[]> {
  // IF NOT EXISTS would ask for the right to create, even where there is nothing to create.
  const [{ hasSchema, hasLedger }] = await rows<{ hasSchema: boolean; hasLedger: boolean }>(
    `SELECT to_regnamespace($1) IS NOT NULL AS "hasSchema", to_regclass($2) IS NOT NULL AS "hasLedger"`,
    [name(schema), table(LEDGER)],
  );
  if (!hasSchema) await rows(`CREATE SCHEMA ${name(schema)}`);
  if (!hasLedger) {
    await rows(`
      CREATE TABLE ${table(LEDGER)} (
        pipeline text, table_name text, version text NOT NULL, run text NOT NULL, is_sample boolean NOT NULL,
        loaded_at timestamptz NOT NULL DEFAULT now(), relation regclass NOT NULL, columns text[] NOT NULL,
        source text NOT NULL, footprint text NOT NULL, PRIMARY KEY (pipeline, table_name));
      COMMENT ON TABLE ${table(LEDGER)} IS 'The tables that Rollcall has delivered here, and the version of each.'`);
  }
  return rows<Entry>(
    `SELECT table_name AS name, version, run, is_sample AS "isSample", relation::oid AS oid, columns, source, footprint
     FROM ${table(LEDGER)} WHERE pipeline = $1 ORDER BY table_name`,
    [pipeline],
  );
}

export async function writeEntry(session: Session, pipeline: string, entry: Entry): Promise<void> {
  const { name, version, run, isSample, oid, columns, source, footprint } = entry;
  await removeEntry(session, pipeline, name);
  await session.rows(
    `INSERT INTO ${session.table(LEDGER)} (pipeline, table_name, version, run, is_sample, relation, columns, source, footprint)
     VALUES ($1, $2, $3, $4, $5, $6::oid, $7, $8, $9)`,
    [pipeline, name, version, run, isSample, oid, columns, source, footprint],
  );
}

export async function removeEntry({ rows, table }: Session, pipeline: string, name: string): Promise<void> {
  await rows(`DELETE FROM ${table(LEDGER)} WHERE pipeline = $1 AND table_name = $2`, [pipeline, name]);
}

/** Tables that a new version left as they were now belong to it too. */
export async function restamp({ rows, table }: Session, pipeline: string, stamp: Stamp): Promise<void> {
  await rows(
    `UPDATE ${table(LEDGER)} SET version = $2, run = $3, is_sample = $4 WHERE pipeline = $1 AND version <> $2`,
    [pipeline, stamp.version, stamp.run, stamp.isSample],
  );
}
