import { type DataFrame, type Source, type SourceRecord, frameOf, groupRows } from "rollcall-etl";
import { DETAIL_TYPES, type Details, mergeDetails } from "../pupils.ts";
import { detailsOf, textOf } from "./details.ts";
import { type Warn, readDimension } from "./dimension.ts";

/** What one dimension says of a pupil at a school. `school` is null where the dimension does not say which. */
interface Described extends Details {
  school: string | null;
  studentkey: string;
  /** How many rows it was chosen from. */
  copies: number;
  /** Those of its file. */
  columns: string;
}

export type Dimensions = Record<"students" | "extended", DataFrame>;

type Preference = (a: Details, b: Details) => number;

const withASex: Preference = (a, b) => Number(b.sex !== null) - Number(a.sex !== null);
const currentThenLatest: Preference = (a, b) =>
  Number(b.isCurrent === true) - Number(a.isCurrent === true) || (b.admitted ?? 0) - (a.admitted ?? 0);

/** The two pupil dimensions, each with one row for a school and key. A key's rows are in order of preference. */
export async function readPupils(students: Source, extended: Source, context: Warn): Promise<Dimensions> {
  const read = async (source: Source, table: string, preference: Preference): Promise<Described[]> =>
    onePerPupil(await readDimension(source, [table, "studentkey"], context, rowOf), preference);
  const keys = { school: "text", studentkey: "text", copies: "integer" } as const;
  return {
    students: frameOf({ ...keys, level: "integer", sex: "text" }, await read(students, "dim_Student", withASex)),
    extended: frameOf({ ...keys, ...DETAIL_TYPES }, await read(extended, "dim_StudentExtended", currentThenLatest)),
  };
}

const rowOf = (values: SourceRecord["values"], columns: string): Described =>
  Object.assign(detailsOf(values), {
    school: textOf(values.organisationkey),
    studentkey: String(values.studentkey),
    copies: 1,
    columns,
  });

function onePerPupil(rows: Described[], preference: Preference): Described[] {
  const byKey = groupRows(rows, (row) => row.studentkey);
  const chosen: Described[] = [];
  for (const ofKey of byKey.values()) {
    if (ofKey.length === 1) chosen.push(ofKey[0]);
    else chosen.push(...[...groupRows(ofKey.sort(preference), (row) => row.school).values()].map(merge));
  }
  return chosen;
}

function merge(ranked: Described[]): Described {
  if (ranked.length === 1) return ranked[0];
  // Files with different columns, such as a roll and a SEN list, add to each other and are no repeats.
  const kinds = [...groupRows(ranked, (row) => row.columns).values()];
  const admissions = ranked.flatMap((row) => row.admitted ?? []);
  return {
    ...ranked[0],
    copies: kinds.reduce((most, copies) => Math.max(most, copies.length), 0),
    ...mergeDetails(kinds.map(([best]) => best)),
    // A pupil who left and came back was on roll from the first time.
    admitted: admissions.length > 0 ? admissions.reduce((a, b) => Math.min(a, b)) : null,
  };
}
