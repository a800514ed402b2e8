import { type Part, elementsOf } from "./xml.ts";

/** What a cell's number format changes about the meaning of its number. */
export interface NumberStyle {
  isDate?: boolean;
  /** Writes a whole number as the cell shows it, where that is with zeros in front. */
  pad?(value: number): string;
}

/** Formats that are known by their number alone: dates and times, then those of East Asian and Thai editions. */
const BUILT_IN_DATES = [
  [14, 22],
  [45, 47],
  [27, 36],
  [50, 58],
  [71, 81],
];

/** By the position that a cell's `s` gives. */
export async function readStyles(part?: Part): Promise<NumberStyle[]> {
  const elements = part ? await elementsOf(part, ["numFmt", "xf"]) : [];
  const custom = new Map<number, NumberStyle>();
  for (const { parent, attributes } of elements) {
    if (parent === "numFmts") custom.set(Number(attributes.numFmtId), await styleOf(attributes.formatCode ?? ""));
  }
  return elements
    .filter(({ parent }) => parent === "cellXfs")
    .map(({ attributes }) => Number(attributes.numFmtId))
    .map((id) => custom.get(id) ?? { isDate: BUILT_IN_DATES.some(([first, last]) => id >= first && id <= last) });
}

async function styleOf(code: string): Promise<NumberStyle> {
  if (/^general$/i.test(code)) return {};
  const { format, isDateFormat, isValidFormat } = await import("numfmt");
  const symbols = code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]/g, "").split(";")[0];
  // Programs write date formats that Excel would not let a person type.
  if (!isValidFormat(code)) return { isDate: /yy|dd|mm/i.test(symbols) };
  if (isDateFormat(code)) return { isDate: true };
  const isPadded = /0.*0/.test(symbols) && !/[.,%/e?]/i.test(symbols);
  return isPadded ? { pad: (value) => format(code, value).trim() } : {};
}
