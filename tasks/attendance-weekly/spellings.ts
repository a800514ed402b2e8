export type Phase = "Primary" | "Secondary" | "Special";

const spelt =
  <Meaning extends string>(patterns: Record<Meaning, RegExp>) =>
  (text: string | null): Meaning | null =>
    (Object.keys(patterns) as Meaning[]).find((meaning) => patterns[meaning].test(text ?? "")) ?? null;

export const sexOf = spelt({ Female: /^(f|female|girl)$/i, Male: /^(m|male|boy)$/i });

// A and P are the retired School Action codes, and S is a statement.
const SEN_STATUSES = "[keapsy]|yes|true|1|[ke] ?[-:(].*|.*(support|plan|ehc|statement|school action).*";
const TYPES_OF_NEED = "spld|mld|sld|pmld|semh|besd|slcn|hi|vi|msi|pd|asd|asc|ds|oth|nsa";
const NEEDS_IN_WORDS = ".*(difficult|disabilit|impairment|autis|speech|emotional|syndrome|no specialist assessment).*";

/** A type of need means that the pupil has SEN. */
export const senOf = spelt({
  No: /^(n|n ?[-:(].*|no\b(?! (specialist|data|information|record)).*|no[nt][- ](on (the )?)?send?\b.*|false|0)$/i,
  Yes: new RegExp(`^(${SEN_STATUSES}|${TYPES_OF_NEED}|${NEEDS_IN_WORDS})$`, "i"),
});

/** Nothing for a type that does not say, such as Academy or All-through. */
export const phaseOf = spelt<Phase>({
  Special: /\bspecial\b/i,
  Primary: /^(?!.*secondary).*(primary|infant|junior)/i,
  Secondary: /^(?!.*primary).*secondary/i,
});
