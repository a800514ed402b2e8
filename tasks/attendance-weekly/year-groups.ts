/** In school order, so that a year back is a position back. */
export const YEAR_GROUPS = ["N1", "N2", "R", ...Array.from({ length: 14 }, (_, i) => `Y${i + 1}`)];

export const UNKNOWN = "Unknown";

const RECEPTION = YEAR_GROUPS.indexOf("R");

/** A position in `YEAR_GROUPS` is a level. */
export const levelOfYear = (year: number): number => RECEPTION + year;

/** Each spelling's years from Reception. E1 and E2 are younger still than N1, which is the youngest group here. */
const EARLY_YEARS: [RegExp, number][] = [
  [/^(R|REC|RECEPTION|FS?2|FOUNDATION(STAGE)?2)$/, 0],
  [/^(N|NURSERY|N(URSERY)?0?2|FS?1|FOUNDATION(STAGE)?1|-1)$/, -1],
  [/^(N(URSERY)?0?1|E[12]|-2)$/, -2],
];

/** The level of a spelling such as 7, Y07, Curriculum Year 13, Year 7 (2024/2025), R or Nursery 1. */
export function levelOf(spelling: string | null): number | null {
  const text = (spelling ?? "")
    .toUpperCase()
    .replace(/[\s_]/g, "")
    .replace(/\(\d{2,4}[-/–]\d{2,4}\)$/, "")
    .replace(/^(NC|(NATIONAL)?CURRICULUM)?(YEAR(GROUP)?|YR(?=.)|Y)?\.?/, "")
    .replace(/(?<=\d)[.,]0+$/, "");
  const year = /^\d\d?$/.test(text) ? Number(text) : EARLY_YEARS.find(([pattern]) => pattern.test(text))?.[1];
  return year !== undefined && year <= 14 ? levelOfYear(year) : null;
}
