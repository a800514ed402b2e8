import {
  type Block,
  type Report,
  type Tables,
  distinct,
  groupRows,
  qualitySection,
  rankedBars,
  recordsOf,
} from "rollcall-etl";

type Count = { subject: string; degree: string; academic_year: string; students: number | null };
type Change = { subject: string; degree: string; from_year: string; to_year: string; change_percentage: number | null };

const DEGREES = Object.entries({
  bachelor: "Bachelor",
  master: "Master",
  professional_bachelor: "Professional bachelor",
});
const LINES = 8;

export function report(tables: Tables): Report {
  const counts = recordsOf<Count>(tables("student_counts"));
  const years = distinct(counts, (row) => row.academic_year).sort();
  const overall = recordsOf<Change>(tables("student_change")).filter(
    (row) => row.from_year === years[0] && row.to_year === years.at(-1),
  );
  return {
    title: "Students by subject",
    selectors: [{ label: "Degree", options: DEGREES.map(([, label]) => label) }],
    page(chosen) {
      const [degree, label] = DEGREES[chosen];
      const subjects = [
        ...groupRows(
          counts.filter((row) => row.degree === degree),
          (row) => row.subject,
        ),
      ];
      const series = subjects
        .map(([name, rows]) => ({
          name,
          values: years.map((year) => rows.find((row) => row.academic_year === year)?.students ?? null),
        }))
        .filter(({ values }) => values.some((value) => value !== null))
        .sort((a, b) => (b.values.at(-1) ?? 0) - (a.values.at(-1) ?? 0));
      const blocks: Block[] = [
        rankedBars(
          `Change from ${years[0]} to ${years.at(-1)}`,
          overall.filter((row) => row.degree === degree),
          (row) => row.subject,
          (row) => row.change_percentage,
          { unit: "%", labelHeading: "Subject", caption: "As a share of the first year's students." },
        ),
        {
          kind: "line",
          title: "Students each year",
          caption: series.length > LINES ? `The ${LINES} largest subjects.` : undefined,
          labelHeading: "Year",
          labels: years,
          series: series.slice(0, LINES),
        },
      ];
      return [{ heading: `${label} students`, blocks }, qualitySection(tables("student_quality"))];
    },
  };
}
