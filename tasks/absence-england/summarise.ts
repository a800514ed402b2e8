import { type Context, type DataFrame, pl } from "rollcall-etl";
import { percentage, ratio } from "../shared/expressions.ts";
import { levelSums, placesAt } from "./levels.ts";
import { reasonsOf } from "./reasons.ts";
import { intoYears, periodNotes, singleTerms } from "./terms.ts";

// Always from session counts: an average of the published percentages would give a tiny school a large one's weight.
const rates = [
  ...["overall", "authorised", "unauthorised"].flatMap((kind) => [
    percentage(`sess_${kind}`, "sess_possible").alias(`${kind}_absence_percentage`),
    ratio(`sess_${kind}`, "enrolments").alias(`${kind}_sessions_per_pupil`),
  ]),
  percentage(pl.col("sess_possible").sub(pl.col("sess_overall")), "sess_possible").alias("attendance_percentage"),
];

type Summary = "authorities" | "regions" | "schoolTypes" | "typesByRegion" | "byTerm" | "reasons" | "sums";

export function summariseAbsence(places: DataFrame, { note }: Pick<Context, "note">): Record<Summary, DataFrame> {
  for (const text of periodNotes(places)) note(text);
  const withoutReasons = places.select(...places.columns.filter((name) => !/^sess_(un)?auth_|reasons$/i.test(name)));
  const authorities = placesAt(withoutReasons, "Local authority", ["la_name"]);
  const regions = placesAt(withoutReasons, "Regional", ["region_name"]);
  const nation = placesAt(places, "National", []);
  const schoolTypes = intoYears(nation.types, ["school_type"]);
  return {
    authorities: intoYears(authorities.totals, ["la_name"]).withColumns(...rates),
    regions: intoYears(regions.totals, ["region_name"]).withColumns(...rates),
    schoolTypes: schoolTypes.withColumns(...rates),
    typesByRegion: intoYears(regions.types, ["school_type", "region_name"]).withColumns(...rates),
    byTerm: singleTerms(nation.types, ["school_type"]).withColumns(...rates),
    reasons: reasonsOf(schoolTypes),
    sums: levelSums(places),
  };
}
