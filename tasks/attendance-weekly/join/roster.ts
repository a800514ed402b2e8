import { type DataFrame, groupRows, recordsOf } from "rollcall-etl";
import type { Findings } from "../counts.ts";
import type { Described, Dimensions } from "../ingest/pupils.ts";
import { type Details, mergeDetails } from "../pupils.ts";
import type { SeenPupil } from "../validate/outline.ts";

/** A pupil at a school, with all that is known of them. */
export interface Enrolment extends Details {
  studentkey: string;
  /** The leaving date of the row that gave the year group. `left` is only ever this school's own. */
  leftYearGroup: number | null;
  /** Set where the year group is from the session rows, which are true of their own time. */
  yearGroupSeenOn: number | null;
}

export interface Roster {
  /** Those with sessions, in the order given, and then those who are current but have none. */
  enrolments: Enrolment[];
  findings: Findings;
}

interface Match {
  row: Described;
  isBorrowed: boolean;
  copies: number;
}

/** Counting rule 10: a school's own row for a key, or else one of no school, or else another school's. */
function matcherOf(
  dimension: DataFrame,
  trust: Set<string>,
): { rows: Described[]; match(pupil: SeenPupil): Match | undefined } {
  const rows = recordsOf<Described>(dimension);
  const byKey = groupRows(rows, (row) => row.studentkey);
  const listed = new Set(rows.map((row) => row.school));
  return {
    rows,
    match({ organisationkey: school, studentkey }) {
      const found = byKey.get(studentkey);
      if (!found) return undefined;
      const own = found.find((row) => row.school === school) ?? found.find((row) => row.school === null);
      if (own) return { row: own, isBorrowed: false, copies: own.copies };
      // A dimension whose school keys are nothing like the sessions' is not speaking of other schools.
      const isBorrowed = listed.has(school) || trust.has(found[0].school!);
      return { row: found[0], isBorrowed, copies: found.reduce((sum, { copies }) => sum + copies, 0) };
    },
  };
}

/** Counting rules 5 and 10. Call the result once for each school. */
export function rostersFrom(
  dimensions: Dimensions,
  trust: Set<string>,
): (school: string, pupils: SeenPupil[]) => Roster {
  const [students, extended] = [matcherOf(dimensions.students, trust), matcherOf(dimensions.extended, trust)];
  const current = groupRows(
    extended.rows.filter((row) => row.isCurrent),
    (row) => row.school ?? (trust.size === 1 ? [...trust][0] : null),
  );
  const repeatsMet = new Set<Described>();

  return (school, pupils) => {
    const counts = { unknown_pupils: 0, unknown_year_groups: 0, pupils_not_in_dim_student: 0, borrowed_pupils: 0 };
    const repeated = { count: 0, shared: 0 };
    const enrolments = pupils.map((pupil) => {
      const [student, extension] = [students.match(pupil), extended.match(pupil)];
      const enrolment = enrol(pupil, student, extension);
      // A dimension that is missing altogether is not warned of pupil by pupil.
      if (enrolment.level === null)
        counts[extension || extended.rows.length === 0 ? "unknown_year_groups" : "unknown_pupils"]++;
      if (enrolment.sex === null && !student && students.rows.length > 0) counts.pupils_not_in_dim_student++;
      if (extension?.isBorrowed || student?.isBorrowed) counts.borrowed_pupils++;
      const repeat = [extension, student].find((match) => match && match.copies > 1)?.row;
      if (repeat) {
        repeated.count++;
        repeated.shared += Number(repeatsMet.has(repeat));
        repeatsMet.add(repeat);
      }
      return enrolment;
    });
    const seen = new Set(pupils.map((pupil) => pupil.studentkey));
    const unseen = (current.get(school) ?? [])
      .filter((row) => !seen.has(row.studentkey))
      .map((row) => ({
        ...mergeDetails([row]),
        studentkey: row.studentkey,
        leftYearGroup: row.left ?? null,
        yearGroupSeenOn: null,
      }));
    return { enrolments: [...enrolments, ...unseen], findings: { ...counts, repeated_pupils: repeated } };
  };
}

function enrol(pupil: SeenPupil, student: Match | undefined, extension: Match | undefined): Enrolment {
  const rows = (isBorrowed: boolean): Described[] =>
    [extension, student].flatMap((match) => (match?.isBorrowed === isBorrowed ? match.row : []));
  const [own, borrowed] = [rows(false), rows(true)];
  const details = mergeDetails([...own, pupil]);
  const hasOwnYearGroup = details.level !== null;
  // Another school's dates say when the pupil was there, and must not take them off this school's roll.
  const lent = borrowed.map((row) => ({ ...row, admitted: null, left: null, isCurrent: null }));
  const isFromSessions = hasOwnYearGroup && own.every((row) => row.level === null);
  return Object.assign(lent.length > 0 ? mergeDetails([details, ...lent]) : details, {
    studentkey: pupil.studentkey,
    sex:
      (student?.isBorrowed ? null : student?.row.sex) ?? details.sex ?? student?.row.sex ?? extension?.row.sex ?? null,
    leftYearGroup: hasOwnYearGroup ? details.left : (extension?.row.left ?? null),
    yearGroupSeenOn: isFromSessions ? pupil.lastDay : null,
  });
}
