import { InputError } from "../support/errors.ts";
import type { PublishedTable } from "../warehouse/read.ts";
import { footprintOf, relationOf } from "./database/catalogue.ts";
import { type Entry, readLedger, removeEntry, restamp, writeEntry } from "./database/ledger.ts";
import { type Ours, holdsUsersData, loadTable } from "./database/load.ts";
import { type Session, inTransaction } from "./database/session.ts";
import { alterations, checkNames, lockToAlter, tryLock } from "./database/shape.ts";
import { type Outcome, type Parcel, fingerprintOf, stampOver } from "./parcel.ts";

export async function deliverToPostgres(parcel: Parcel): Promise<Outcome> {
  const { home, tables, signal } = parcel;
  tables.forEach(checkNames);
  return inTransaction(parcel, async (session) => {
    const ledger = await readLedger(session, home.pipeline);
    const stamp = stampOver(ledger[0], parcel);
    const stale = await staleTables(session, tables, ledger);
    const toAlter = stale.filter(({ table, ours }) => ours && alterations(session, table, ours.relation).length > 0);
    await lockToAlter(
      session,
      toAlter.map(({ table }) => table.name),
      signal,
    );
    for (const { table, ours } of stale) await loadTable(session, table, ours, stamp, parcel);

    const outcome: Outcome = { sent: stale.map(({ table }) => table.name), removed: [], warnings: [] };
    const unwanted = ledger.filter((entry) => !tables.some(({ name }) => name === entry.name));
    for (const entry of unwanted) await withdraw(session, entry, parcel, outcome);
    await restamp(session, home.pipeline, stamp);
    return outcome;
  });
}

/** The tables that are missing, out of date, or not as they were left. */
async function staleTables(
  session: Session,
  tables: PublishedTable[],
  ledger: Entry[],
): Promise<{ table: PublishedTable; ours?: Ours }[]> {
  const stale = [];
  for (const table of tables) {
    const relation = await relationOf(session, table.name);
    const entry = ledger.find(({ name, oid }) => name === table.name && oid === relation?.oid);
    if (relation && !entry) {
      throw new InputError(
        `It already has ${session.schema}.${table.name}, which this pipeline did not put there. ` +
          "Rename that, or give another schema by ending the address with ?schema=NAME.",
      );
    }
    const ours = relation && entry && { entry, relation };
    const isSame = ours?.entry.source === fingerprintOf(table);
    if (!isSame || ours.entry.footprint !== (await footprintOf(session, table.name, ours.relation)))
      stale.push({ table, ours });
  }
  return stale;
}

/** Takes back a table that is no longer delivered, as far as can be done without harming anything of a user's. */
async function withdraw(session: Session, entry: Entry, parcel: Parcel, { removed, warnings }: Outcome): Promise<void> {
  const { name } = entry;
  const { pipeline } = parcel.home;
  const target = session.table(name);
  const gone = `${name} is no longer delivered to ${parcel.destination.to}`;
  const relation = await relationOf(session, name);
  if (relation?.oid !== entry.oid) return removeEntry(session, pipeline, name);
  if (holdsUsersData({ entry, relation })) {
    return void warnings.push(`${gone}. Its old rows are left, because someone added a column or a foreign key to it.`);
  }
  if (!relation.hasDependants && (await tryLock(session, [name]))) {
    await session.rows(`DROP TABLE ${target}`);
    await removeEntry(session, pipeline, name);
    removed.push(name);
  } else if (entry.source !== "") {
    await session.rows(`DELETE FROM ONLY ${target}; COMMENT ON TABLE ${target} IS 'No longer delivered by Rollcall.'`);
    await writeEntry(session, pipeline, { ...entry, source: "" });
    removed.push(name);
    warnings.push(`${gone}. It is in use, so it has been emptied and not dropped.`);
  }
}
