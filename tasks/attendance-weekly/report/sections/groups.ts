import { type Section, percent, signed, total, whole } from "rollcall-etl";
import { FLOOR_NOTE, absentees, everyone, isShowable, measureFor } from "../rates.ts";
import type { Group } from "../rows.ts";
import { type View, nounFor } from "../view.ts";

const COMPARISONS = [
  ["free_school_meals", "Free school meals", "Yes", "No"],
  ["pupil_premium", "Pupil premium", "Yes", "No"],
  ["sen", "Special educational needs", "Yes", "No"],
  ["eal", "English as an additional language", "Yes", "No"],
  ["sex", "Girls, against boys", "Female", "Male"],
];

export function gaps({ now }: View): Section {
  const heading = "Gaps between pupil groups";
  const pairs = COMPARISONS.map(([characteristic, label, ...sides]) => {
    const [group, others] = sides.map((side): Group[] =>
      now.groups.filter(
        (row) => row.characteristic === characteristic && row.pupil_group === side && row.total_possible,
      ),
    );
    return { label, group, others };
  }).filter(({ group, others }) => isShowable(group) && isShowable(others));
  if (pairs.length === 0)
    return {
      heading,
      blocks: [{ kind: "text", text: "There are too few pupils with known characteristics to compare." }],
    };
  const attendance = measureFor(now.weeks);
  const absence = (side: Group[]): number => 100 - attendance(side)!;
  const series = [
    { name: "Pupils in the group", values: pairs.map(({ group }) => absence(group)) },
    { name: "Other pupils", values: pairs.map(({ others }) => absence(others)), muted: true },
  ];
  const rows = pairs.map(({ label, group, others }) => [
    label,
    percent(attendance(group)),
    signed(absence(others) - absence(group)),
    ...[group, others].map((side) => percent(absentees(side, "persistent_absentees").rate)),
    whole(total(group, (row) => row.pupils)),
  ]);
  const counted = nounFor(everyone(now)) === "pupil" ? "Pupils" : "Enrolments";
  return {
    heading,
    blocks: [
      {
        kind: "horizontal-bar",
        title: "Sessions missed, by group",
        caption: `${FLOOR_NOTE} A pupil whose characteristic is not recorded is on neither side.`,
        unit: "%",
        labelHeading: "Group",
        labels: pairs.map(({ label }) => label),
        series,
      },
      {
        kind: "table",
        title: "Each group against other pupils",
        columns: ["Group", "Attendance", "Gap in points", "Persistently absent", "Among others", counted],
        rows,
      },
    ],
  };
}
