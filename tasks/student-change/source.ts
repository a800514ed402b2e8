import type { SourceSpec } from "rollcall-etl";
import { titleYears } from "./years.ts";

/** The order of each year's three columns. */
export const DEGREES = ["professional_bachelor", "bachelor", "master"];

const NONE = ["-", "–", "—", ".", ".."];

export const UNCLEAR = "unclear";

/** A column's name carries what the titles say of its year, as in "count_4 (2013)". */
const countColumn = (index: number, year?: number | string): string => `count_${index + 1}${year ? ` (${year})` : ""}`;

export function titleYearOf(column: string): number | string | undefined {
  const year = /\((\w+)\)$/.exec(column)?.[1];
  return Number(year) || year;
}

/** A row of data is a subject followed mostly by counts. Title rows and a row of years are not. */
function layout(cells: string[], above: string[][]): (string | null)[] | undefined {
  const indent = Math.min(
    cells.findIndex(Boolean),
    cells.findIndex((cell) => /\p{L}/u.test(cell)),
  );
  const rest = cells.slice(Math.max(indent, 0) + 1);
  const filled = rest.filter(Boolean);
  const counts = filled.filter((cell) => NONE.includes(cell) || /^\d[\d\s.,'’]*$/.test(cell));
  if (counts.length < 2 || counts.length * 2 <= filled.length || counts.every((cell) => /^(19|20)\d\d$/.test(cell)))
    return undefined;
  const whole = rest.length - (rest.length % DEGREES.length);
  const width = rest.slice(whole).some(Boolean) ? rest.length : whole;
  const years = titleYears(above, Math.max(indent, 0) + 1, Math.ceil(width / DEGREES.length), DEGREES.length);
  const yearOf = (index: number): number | string | undefined =>
    Array.isArray(years) ? years[Math.floor(index / DEGREES.length)] : years;
  return [
    ...Array<null>(Math.max(indent, 0)).fill(null),
    "subject",
    ...Array.from({ length: width }, (_, index) => countColumn(index, yearOf(index))),
  ];
}

export const students: SourceSpec = {
  layout,
  columns: { subject: { type: "text" } },
  otherColumns: "integer",
  missing: NONE,
};
