import { InputError, type Tables, groupRows, isAmong, pl, recordsOf } from "rollcall-etl";

export interface School {
  key: string;
  /** As the run's warnings have it. */
  name: string;
  /** Its name, with its key as well if another school has that name. */
  label: string;
}

type Named = { organisationkey: string; organisation_name: string | null };

/** A single file with no school column is one school, with this key and no name. */
export const isNameless = ({ name }: School): boolean => name === "school";

export const byName = (a: string, b: string): number => a.localeCompare(b, "en-GB", { numeric: true });

/** Every school with a name or a counted row. Any other key may be from a shifted row, and so could be a pupil's. */
export function schoolsOf(tables: Tables): School[] {
  const isCounted = isAmong("check_name", ["counted"]).and(pl.col("count").gt(0));
  const named = tables("attendance_quality")
    .filter(pl.col("organisation_name").isNotNull().or(isCounted))
    .select("organisationkey", "organisation_name")
    .unique();
  const schools = recordsOf<Named>(named.dropNulls("organisationkey")).map((row) => ({
    key: row.organisationkey,
    name: row.organisation_name ?? row.organisationkey,
  }));
  const sharing = groupRows(schools, ({ name }) => name);
  return schools
    .map(({ key, name }) => ({ key, name, label: sharing.get(name)!.length > 1 ? `${name} (${key})` : name }))
    .sort((a, b) => byName(a.label, b.label));
}

const loosely = (text: string): string =>
  text.normalize().toLowerCase().replace(/[’‘]/g, "'").replace(/\s+/g, " ").trim();

/** Part of a name is not enough: the file is to be sent to that school. */
export function findSchool(schools: School[], typed: string): School {
  const spellings = ({ key, name, label }: School): string[] => [key, name, label];
  const exact = schools.filter((school) => spellings(school).includes(typed));
  const found =
    exact.length > 0 ? exact : schools.filter((school) => spellings(school).map(loosely).includes(loosely(typed)));
  if (found.length === 1) return found[0];
  const choices = (among: School[]): string =>
    among.map(({ name, key }) => (name === key ? key : `${name} (key ${key})`)).join("; ");
  const byKey = found.find(({ key }) => key === typed);
  if (byKey) return byKey;
  if (found.length > 1) throw new InputError(`${typed} could be ${choices(found)}. Give the school's key.`);
  throw new InputError(`There is no school "${typed}". Give the name or key of one of: ${choices(schools)}.`);
}
