/** What one source says of a pupil. Null is not said. Dates are days since 1970. */
export interface Details {
  /** The position in `YEAR_GROUPS`. */
  level: number | null;
  sex: string | null;
  free_school_meals: string | null;
  pupil_premium: string | null;
  sen: string | null;
  eal: string | null;
  admitted: number | null;
  left: number | null;
  isCurrent: boolean | null;
}

export const CHARACTERISTICS = ["sex", "free_school_meals", "pupil_premium", "sen", "eal"] as const;

export const DETAIL_TYPES = {
  level: "integer",
  sex: "text",
  free_school_meals: "text",
  pupil_premium: "text",
  sen: "text",
  eal: "text",
  admitted: "integer",
  left: "integer",
  isCurrent: "flag",
} as const;

/** Each detail from the first source that gives it. */
export function mergeDetails(sources: (Partial<Details> | undefined)[]): Details {
  const first = <Name extends keyof Details>(name: Name): Details[Name] | null =>
    sources.find((source) => source?.[name] != null)?.[name] ?? null;
  return {
    level: first("level"),
    sex: first("sex"),
    free_school_meals: first("free_school_meals"),
    pupil_premium: first("pupil_premium"),
    sen: first("sen"),
    eal: first("eal"),
    admitted: first("admitted"),
    left: first("left"),
    isCurrent: first("isCurrent"),
  };
}
