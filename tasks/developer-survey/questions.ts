import { type Question, isAmong, valuesOf } from "rollcall-etl";

export const questions: Question[] = [
  {
    name: "country-responses",
    title: "Responses from chosen countries, highest salary first",
    prompts: { countries: { label: "Countries", choices: valuesOf("survey_responses", "country"), many: true } },
    answer: (tables, { countries }) =>
      tables("survey_responses").filter(isAmong("country", countries)).sort("salary_midpoint", true, true, true),
  },
  {
    name: "salary-by-country",
    title: "Mean salary by country",
    answer: (tables) => tables("survey_country_salary").sort("mean_salary", true, true, true),
  },
];
