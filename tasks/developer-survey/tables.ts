import type { Table } from "rollcall-etl";
import { qualityTable, quarantineTable } from "../shared/accounts.ts";
import { survey } from "./responses.ts";

const { country, occupation, salary_bucket, respondents } = {
  country: ["text", "Where they live. Null if they did not say"],
  occupation: ["text", "What they do. Null if they did not say"],
  salary_bucket: ["integer", "The salary rounded down to bucketSize. Null if they gave none"],
  respondents: ["integer", "How many answered so"],
} satisfies Table["columns"];

export const responses: Table = {
  name: "survey_responses",
  grain: "respondent, in the source's order",
  key: [],
  personal: false,
  columns: {
    country,
    occupation,
    age_midpoint: ["number", "The middle of their age range"],
    salary_midpoint: ["number", "The middle of their salary range, in US dollars"],
    salary_bucket,
  },
};

export const occupations: Table = {
  name: "survey_occupations",
  grain: "occupation",
  key: ["occupation"],
  personal: false,
  columns: { occupation, respondents },
};

export const countries: Table = {
  name: "survey_country_salary",
  grain: "country",
  key: ["country"],
  personal: false,
  columns: {
    country,
    respondents,
    respondents_with_salary: ["integer", "How many of them gave a salary"],
    mean_salary: ["number", "The mean of those salaries"],
  },
};

export const buckets: Table = {
  name: "survey_salary_buckets",
  grain: "salary bucket",
  key: ["salary_bucket"],
  personal: false,
  columns: { salary_bucket, respondents },
};

export const quality = qualityTable("survey");
export const quarantine = quarantineTable("survey", Object.keys(survey.columns), { personal: false });
