// The one place that loads the PostgreSQL driver.
import { hostname } from "node:os";
import type { Client } from "pg";
import { InputError, hasCode, messageOf } from "../../support/errors.ts";
import { digest } from "../../support/files.ts";
import { type Parcel, checkStillSending } from "../parcel.ts";
import { connectionString, schemaOf } from "./address.ts";

const CONNECT_MS = 15_000;

export interface Session {
  client: Client;
  schema: string;
  rows<Row>(sql: string, values?: unknown[]): Promise<Row[]>;
  /** A table's name in SQL, with its schema. */
  table(name: string): string;
  name(text: string): string;
  text(text: string): string;
}

/** Does some work in one transaction, which no other delivery to the schema overlaps. */
export async function inTransaction<Result>(
  parcel: Parcel,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const { destination, home, signal } = parcel;
  const { default: pg } = await import("pg");
  const sender = `rollcall ${digest(hostname() + home.root).slice(0, 12)}`;
  const client = new pg.Client({
    connectionString: connectionString(destination.to, destination.password?.()),
    application_name: `${sender} ${new Date().toISOString()}`,
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: CONNECT_MS,
  });
  // A broken connection also fails the query under way, or the next.
  client.on("error", () => {});
  const hangUp = (): void => void client.connection.stream.destroy();
  signal.addEventListener("abort", hangUp);
  const schema = schemaOf(destination.to);
  const session: Session = {
    client,
    schema,
    rows: async (sql, values) => (await client.query(sql, values)).rows,
    table: (name) => `${pg.escapeIdentifier(schema)}.${pg.escapeIdentifier(name)}`,
    name: pg.escapeIdentifier,
    text: (text) => pg.escapeLiteral(text.replaceAll("\0", "\ufffd")),
  };
  try {
    await client.connect();
    checkStillSending(parcel);
    await begin(session, sender);
    const result = await work(session);
    checkStillSending(parcel);
    await client.query("COMMIT");
    return result;
  } catch (error) {
    checkStillSending(parcel);
    throw databaseFault(error);
  } finally {
    signal.removeEventListener("abort", hangUp);
    await client.end();
  }
}

async function begin({ rows, schema }: Session, sender: string): Promise<void> {
  // Whatever the server's default, each statement must see the delivery that this one waited for.
  await rows(`BEGIN ISOLATION LEVEL READ COMMITTED;
    SET LOCAL lock_timeout = '2min'; SET LOCAL idle_in_transaction_session_timeout = '10min'`);
  // This process holds the pipeline's lease, so any earlier session of the same pipeline and warehouse was left by one
  // that froze or was cut off. It will never commit, and would keep its locks.
  await rows(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
     WHERE datname = current_database() AND usename = session_user AND starts_with(application_name, $1)
       AND application_name COLLATE "C" < current_setting('application_name')`,
    [sender],
  );
  await rows("SELECT pg_advisory_xact_lock(hashtext('rollcall'), hashtext($1))", [schema]);
}

const REMEDIES: [codes: RegExp, remedy: string][] = [
  [/^28/, "Check the user, and the password in PGPASSWORD."],
  [/^3D000/, "Correct the database's name, or create it."],
  [/^42501/, "The user must own the delivered tables, and be allowed to create in their schema."],
  [/^(55P03|40P01)/, "Another session is holding the tables. Deliver again when it has finished."],
  [/^(0A000|2BP01)/, "A column's type has changed. Drop what depends on it, deliver, and create that again."],
  [/^23/, "A constraint that was added to the tables refuses the new rows. Change or drop it."],
  [/^(08|57|E[A-Z_]{4,})/, "Check the host and port, and that the server is running."],
];

function databaseFault(error: unknown): unknown {
  if (error instanceof InputError) return error;
  const { code = "", detail } = error as { code?: string; detail?: string };
  const message = messageOf(error) || code;
  if (/password must be a (non-empty )?string/.test(message)) {
    return new InputError("PostgreSQL asks for a password. Put it in PGPASSWORD.");
  }
  if (/does not support SSL|certificate/i.test(message)) {
    return new InputError(`PostgreSQL: ${message}. Check sslmode and sslrootcert in the address.`);
  }
  // Any other detail may quote a row.
  const cause = detail && hasCode(error, "0A000", "2BP01") ? `${message} (${detail})` : message;
  const remedy = REMEDIES.find(([codes]) => codes.test(code))?.[1] ?? "Deliver again once that is put right.";
  return new InputError(`PostgreSQL: ${cause}. ${remedy}`);
}
