import {
  type Block,
  type Report,
  type Tables,
  qualitySection,
  rankedBars,
  recordsOf,
  total,
  whole,
} from "rollcall-etl";

type Bucket = { salary_bucket: number | null; respondents: number };
type Country = { country: string | null; respondents_with_salary: number; mean_salary: number | null };
type Occupation = { occupation: string | null; respondents: number };

/** A mean of fewer salaries is mostly chance. */
const FEWEST_SALARIES = 10;
const NO_ANSWER = "No answer";

export function report(tables: Tables): Report {
  const buckets = recordsOf<Bucket>(tables("survey_salary_buckets"));
  const paid = buckets.filter((bucket) => bucket.salary_bucket !== null);
  const countries = recordsOf<Country>(tables("survey_country_salary"));
  const occupations = recordsOf<Occupation>(tables("survey_occupations"));
  const figures = [
    { label: "Respondents", value: whole(total(buckets, (bucket) => bucket.respondents)) },
    { label: "Gave a salary", value: whole(total(paid, (bucket) => bucket.respondents)) },
    { label: "Countries", value: whole(countries.filter((row) => row.country !== null).length) },
  ];
  const salaries: Block[] = [
    {
      kind: "bar",
      title: "Respondents by salary",
      caption: "Each bar runs from its label up to the next bucket.",
      labelHeading: "Salary from",
      labels: paid.map((bucket) => `$${whole(bucket.salary_bucket)}`),
      series: [{ name: "Respondents", values: paid.map((bucket) => bucket.respondents) }],
    },
    rankedBars(
      "Mean salary by country",
      countries.filter((row) => row.respondents_with_salary >= FEWEST_SALARIES),
      (row) => row.country ?? NO_ANSWER,
      (row) => row.mean_salary,
      {
        unit: "$",
        top: 20,
        labelHeading: "Country",
        caption: `Up to 20 of the highest, among countries with ${FEWEST_SALARIES} salaries or more.`,
      },
    ),
  ];
  return {
    title: "Developer survey",
    page: () => [
      { heading: "At a glance", blocks: [{ kind: "figures", figures }] },
      { heading: "Salaries", blocks: salaries },
      {
        heading: "Occupations",
        blocks: [
          rankedBars(
            "The commonest occupations",
            occupations,
            (row) => row.occupation ?? NO_ANSWER,
            (row) => row.respondents,
            { top: 15, labelHeading: "Occupation" },
          ),
        ],
      },
      qualitySection(tables("survey_quality")),
    ],
  };
}
