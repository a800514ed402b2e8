import { InputError } from "../../support/errors.ts";
import { formatCount, plural } from "../../support/text.ts";
import type { PublishedTable } from "../../warehouse/read.ts";
import { type Parcel, type Stamp, checkIntact, fingerprintOf } from "../parcel.ts";
import { type Relation, footprintOf, relationOf } from "./catalogue.ts";
import { type Entry, writeEntry } from "./ledger.ts";
import { copyRows, mergeRows } from "./rows.ts";
import type { Session } from "./session.ts";
import { alterations, columnDefinitions, describe } from "./shape.ts";

/** A table that Rollcall put there, and that is there still. */
export interface Ours {
  entry: Entry;
  relation: Relation;
}

export const usersColumns = ({ entry, relation }: Ours): string[] =>
  relation.columns.map(({ name }) => name).filter((name) => !entry.columns.includes(name));

/** Deleting its rows could delete something that a user put there. */
export const holdsUsersData = (ours: Ours): boolean => ours.relation.isReferenced || usersColumns(ours).length > 0;

/** Makes one table hold the published rows, and notes that it does. */
export async function loadTable(
  session: Session,
  table: PublishedTable,
  ours: Ours | undefined,
  stamp: Stamp,
  { home }: Parcel,
): Promise<void> {
  checkIntact(table);
  const { name } = table;
  const wanted = table.columns.map(({ name }) => name);
  const there = ours?.relation.columns.map(({ name }) => name) ?? [];
  const retired = ours?.entry.columns.filter((name) => !wanted.includes(name) && there.includes(name)) ?? [];
  if (ours) await reload(session, table, ours, retired);
  else {
    await session.rows(`CREATE TABLE ${session.table(name)} (${columnDefinitions(session, table)})`);
    await copyRows(session, table, session.table(name));
  }
  await describe(session, table, home.pipeline, retired);

  const relation = (await relationOf(session, name))!;
  const footprint = await footprintOf(session, name, relation);
  if (parseInt(footprint) !== table.rows) {
    throw new InputError(
      `${name} would have ${plural(parseInt(footprint), "row")}, not ${formatCount(table.rows)}. ` +
        "Look for a trigger or rule on it, or for rows added with the same key as Rollcall's.",
    );
  }
  const columns = [...wanted, ...retired];
  await writeEntry(session, home.pipeline, {
    ...stamp,
    name,
    oid: relation.oid,
    columns,
    source: fingerprintOf(table),
    footprint,
  });
}

async function reload(session: Session, table: PublishedTable, ours: Ours, retired: string[]): Promise<void> {
  const target = session.table(table.name);
  const clash = table.columns.find(({ name }) => usersColumns(ours).includes(name));
  if (clash) {
    throw new InputError(
      `Someone added a column ${clash.name} to ${table.name}, and the pipeline has one too. Rename theirs.`,
    );
  }
  if (holdsUsersData(ours) && table.key.length === 0) {
    throw new InputError(
      `Someone added a column or a foreign key to ${table.name}, which has no key to keep it by. Move it to a view or a table of its own.`,
    );
  }
  // Keeps out writers, whose rows would pass for Rollcall's. Readers go on.
  await session.rows(`LOCK ${target} IN SHARE ROW EXCLUSIVE MODE`);
  if (!holdsUsersData(ours)) await session.rows(`DELETE FROM ONLY ${target}`);
  const clauses = alterations(session, table, ours.relation);
  if (clauses.length > 0) await session.rows(`ALTER TABLE ${target} ${clauses.join()}`);
  await (holdsUsersData(ours) ? mergeRows(session, table, retired) : copyRows(session, table, target));
}
