import { type Question, isAmong, valuesOf } from "rollcall-etl";

const COLUMNS = ["year", "outcode", "count", "median", "mean", "min", "max"];

export const questions: Question[] = [
  {
    name: "district-prices",
    title: "Prices by year in chosen postcode districts",
    prompts: { outcodes: { label: "Districts", choices: valuesOf("price_stats", "outcode"), many: true } },
    answer: (tables, { outcodes }) =>
      tables("price_stats")
        .filter(isAmong("outcode", outcodes))
        .select(...COLUMNS)
        .sort(["outcode", "year"]),
  },
  {
    name: "dearest-districts",
    title: "The dearest districts in a year",
    prompts: { year: { label: "Year", choices: valuesOf("price_stats", "year"), default: (years) => years.at(-1) } },
    answer: (tables, { year }) =>
      tables("price_stats")
        .filter(isAmong("year", year))
        .select(...COLUMNS)
        .sort("median", true, true, true),
  },
];
