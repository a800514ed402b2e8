import { type DataFrame, type Expr, pl, recordsOf, stack } from "rollcall-etl";
import { firstKnown } from "../../shared/expressions.ts";
import type { Findings } from "../counts.ts";
import type { Dimensions } from "../ingest/pupils.ts";
import { DETAIL_TYPES } from "../pupils.ts";
import { type Match, matchPupils } from "./match.ts";

export interface Rosters {
  /**
   * A row for each pupil at a school: those with sessions, in the order given, and then those who are current but have
   * none. Beside their details are `leftYearGroup`, the leaving date of the row that gave the year group, and
   * `yearGroupSeenOn`, which is set where that was the session rows, as they are true of their own time.
   */
  enrolments: DataFrame;
  /** By school. */
  findings: Map<string, Findings>;
}

type Matches = Record<"student" | "extension", Match>;

/** Counting rules 5 and 10. */
export function rostersOf(pupils: DataFrame, dimensions: Dimensions, trust: string[]): Rosters {
  const student = matchPupils(pupils, dimensions.students, trust, "student");
  const extension = matchPupils(pupils, dimensions.extended, trust, "extension");
  const enrolled = pl
    .DataFrame([pupils, student.columns, extension.columns].flatMap((frame) => frame.getColumns()))
    .lazy()
    .withColumns(...enrol({ student, extension }))
    .collectSync();
  const unseen = currentButUnseen(pupils, dimensions.extended, trust);
  return {
    enrolments: stack([enrolled.select(...unseen.columns), unseen]),
    findings: findingsIn(enrolled, { student, extension }, dimensions),
  };
}

function enrol({ student, extension }: Matches): Expr[] {
  const here = (detail: string): Expr => firstKnown(extension.own(detail), pl.col(detail));
  const listedLevel = firstKnown(extension.own("level"), student.own("level"));
  const ownLevel = firstKnown(listedLevel, pl.col("level"));
  const isFromSessions = listedLevel.isNull().and(pl.col("level").isNotNull());
  return [
    firstKnown(ownLevel, extension.any("level"), student.any("level")).alias("level"),
    firstKnown(student.own("sex"), here("sex"), student.any("sex"), extension.any("sex")).alias("sex"),
    ...["free_school_meals", "pupil_premium", "sen", "eal"].map((name) =>
      firstKnown(here(name), extension.any(name)).alias(name),
    ),
    // Another school's dates say when the pupil was there, and must not take them off this school's roll.
    ...["admitted", "left", "isCurrent"].map((name) => here(name).alias(name)),
    pl.when(ownLevel.isNotNull()).then(here("left")).otherwise(extension.any("left")).alias("leftYearGroup"),
    pl.when(isFromSessions).then(pl.col("lastDay")).otherwise(pl.lit(null)).alias("yearGroupSeenOn"),
  ];
}

function currentButUnseen(pupils: DataFrame, extended: DataFrame, trust: string[]): DataFrame {
  const school = trust.length === 1 ? pl.col("school").fillNull(pl.lit(trust[0])) : pl.col("school");
  return extended
    .withRowIndex("at")
    .lazy()
    .filter(pl.col("isCurrent"))
    .withColumns(school.alias("organisationkey"))
    .join(pupils.lazy(), { on: ["organisationkey", "studentkey"], how: "anti" })
    .sort("at")
    .select(
      "organisationkey",
      "studentkey",
      ...Object.keys(DETAIL_TYPES),
      pl.col("left").alias("leftYearGroup"),
      pl.lit(null).cast(pl.Int64).alias("yearGroupSeenOn"),
    )
    .collectSync();
}

function findingsIn(
  enrolled: DataFrame,
  { student, extension }: Matches,
  { students, extended }: Dimensions,
): Rosters["findings"] {
  // A dimension that is missing altogether is not warned of pupil by pupil.
  const isMissingFrom = ({ row }: Match, { height }: DataFrame): Expr => row.isNull().and(pl.lit(height > 0));
  const [hasNoLevel, isUnknown] = [pl.col("level").isNull(), isMissingFrom(extension, extended)];
  const repeatedRow = pl
    .when(extension.isRepeated)
    .then(extension.row)
    .when(student.isRepeated)
    .then(student.row.add(extended.height))
    .otherwise(pl.lit(null));
  const counts = enrolled
    .lazy()
    .select(
      "organisationkey",
      hasNoLevel.and(isUnknown).alias("unknown_pupils"),
      hasNoLevel.and(isUnknown.not()).alias("unknown_year_groups"),
      pl.col("sex").isNull().and(isMissingFrom(student, students)).alias("pupils_not_in_dim_student"),
      extension.isBorrowed.or(student.isBorrowed).alias("borrowed_pupils"),
      repeatedRow.isNotNull().alias("count"),
      repeatedRow.isNotNull().and(repeatedRow.isFirstDistinct().not()).alias("shared"),
    )
    .groupBy("organisationkey")
    .agg(pl.all().sum())
    .collectSync();
  const rows = recordsOf<{ organisationkey: string; count: number; shared: number }>(counts);
  return new Map(
    rows.map(({ organisationkey, count, shared, ...rest }) => [
      organisationkey,
      { ...rest, repeated_pupils: { count, shared } },
    ]),
  );
}
