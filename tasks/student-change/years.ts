// Finds which academic year each group of three columns is for, in the title rows above them.

const ACADEMIC_YEAR = /(?<!\d)((?:19|20)\d\d)\s*[/\-–—]\s*['’]?(\d{4}|\d\d)(?!\d)/g;

/** The starting years of the academic years that a text names, as in "2012/2013" or "2012/'13 г.". */
const yearsIn = (text: string): number[] =>
  [...text.matchAll(ACADEMIC_YEAR)].flatMap(([, start, end]) =>
    String(Number(start) + 1).endsWith(end) ? Number(start) : [],
  );

const yearOf = (cell: string): number[] =>
  /^(19|20)\d\d( ?г\.?)?$/.test(cell.trim()) ? [parseInt(cell)] : yearsIn(cell);

const from = (first: number, count: number, step = 1): number[] =>
  Array.from({ length: count }, (_, index) => first + index * step);

/**
 * The year of each of `count` groups of `width` columns, the first at column `start`. "unclear" if a row of years does
 * not fit the columns, and nothing if the titles give no years.
 */
export function titleYears(
  titles: string[][],
  start: number,
  count: number,
  width: number,
): number[] | "unclear" | undefined {
  for (const row of titles.toReversed()) {
    // A title that is merged across the sheet has the same text in every cell, and is no row of years.
    const cells = row.map((cell) => (row.slice(0, start).includes(cell) && /\p{L}{4}/u.test(cell) ? "" : cell));
    const listed = [...new Set(cells.flatMap(yearOf))];
    if (listed.length === 0) continue;
    const above = from(0, count).map((group) => [
      ...new Set(cells.slice(start + group * width, start + (group + 1) * width).flatMap(yearOf)),
    ]);
    if (listed.length === count && (count > 1 || above[0].length === 1)) return listed;
    const labelled = above.flatMap((years, group) => years.map((year) => year - group));
    if (labelled.length > 1 || above[0].length === 1) {
      if (new Set(labelled).size === 1) return from(labelled[0], count);
      if (!cells.some((cell) => yearsIn(cell).length > 1)) return "unclear";
    }
  }
  // Failing that, a sentence may give the first year and the last.
  const ranges = titles.flat().map(yearsIn);
  const range = ranges.find((years) => years.length > 0 && years.at(-1)! - years[0] + 1 === count);
  return range ? from(range[0], count) : ranges.some((years) => years.length > 1) ? "unclear" : undefined;
}
