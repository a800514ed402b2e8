// The only place where pupils' names are read. They go into one workbook, and into no message.
import { type CodedBatch, type WorkbookContext, formatCount, plural } from "rollcall-etl";
import { NAME_COLUMNS } from "../../ingest/vocabulary.ts";

export type Pupil = { organisationkey: string; studentkey: string };

export const idOf = ({ organisationkey, studentkey }: Pupil): string => JSON.stringify([organisationkey, studentkey]);

/** The register comes last, because it is by far the largest. */
const SOURCES = ["dim_Student", "dim_StudentExtended", "fact_AttendanceSession"];

/** A key this long, such as a UUID or a hash, is one child's in every school. 1001 is not. */
const UNIVERSAL_KEY = 16;

/** By key, then by school. The school is null where the source does not say which. */
type Found = Map<string, Map<string | null, Set<string>>>;

/** Names by `idOf`. A pupil is left unnamed sooner than given another child's name. */
export async function lookUpNames(
  pupils: Pupil[],
  { openSource, warn }: Pick<WorkbookContext, "openSource" | "warn">,
): Promise<Map<string, string>> {
  const wanted = [...new Map(pupils.map((pupil) => [idOf(pupil), pupil])).values()];
  const found: Found = new Map(wanted.map(({ studentkey }) => [studentkey, new Map()]));
  for (const name of SOURCES) {
    const unsettled = wanted.filter((pupil) => !nameOf(pupil, found));
    if (unsettled.length === 0) break;
    const open: Found = new Map(unsettled.map(({ studentkey }) => [studentkey, found.get(studentkey)!]));
    for await (const batch of (await openSource(name, NAME_COLUMNS)).coded()) collect(batch, open);
  }
  const names = new Map(
    wanted.flatMap((pupil) => {
      const name = nameOf(pupil, found);
      return name ? [[idOf(pupil), name] as const] : [];
    }),
  );
  if (names.size < wanted.length) {
    warn(
      `The source does not give one name for ${formatCount(wanted.length - names.size)} of the ${plural(wanted.length, "pupil")} listed, so Name is blank for them. Names are read from columns such as Forename and Surname, or Name.`,
    );
  }
  return names;
}

function collect({ columns, rowNumbers }: CodedBatch, found: Found): void {
  if (!Object.keys(NAME_COLUMNS).some((name) => columns[name])) return;
  const textAt = (name: string, row: number): string => String(columns[name]?.values[columns[name].codes[row]] ?? "");
  for (let row = 0; row < rowNumbers.length; row++) {
    const schools = found.get(textAt("studentkey", row));
    if (!schools) continue;
    const parts = [textAt("Surname", row), textAt("Forename", row)].filter(Boolean);
    const name = (parts.length < 2 && textAt("Name", row)) || parts.join(", ");
    const school = textAt("organisationkey", row) || null;
    if (name) schools.set(school, (schools.get(school) ?? new Set<string>()).add(name));
  }
}

function nameOf({ organisationkey, studentkey }: Pupil, found: Found): string | undefined {
  const schools = found.get(studentkey)!;
  // One school's rows for a key are one child's, whose name may have changed.
  const own = schools.get(organisationkey);
  if (own) return [...own].join(" or ");
  const others = studentkey.length >= UNIVERSAL_KEY ? [...schools.values()].flatMap((names) => [...names]) : [];
  const names = new Set(schools.get(null) ?? others);
  return names.size === 1 ? [...names][0] : undefined;
}
