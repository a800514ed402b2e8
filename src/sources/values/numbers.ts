export type DecimalMark = "point" | "comma";

const SPACED = "[ \\u00a0\\u202f\\u2009'’]";
const grouped = (separator: string): string => `(?:\\d+|[1-9]\\d{0,2}(?:(?:${separator}|${SPACED})\\d{3})+)`;
const SHAPES: Record<DecimalMark, RegExp> = {
  point: new RegExp(`^(?:${grouped(",")}(?:\\.\\d*)?|\\.\\d+)(?:e[+-]?\\d+)?$`, "i"),
  comma: new RegExp(`^(?:${grouped("\\.")}(?:,\\d+)?|,\\d+)(?:e[+-]?\\d+)?$`, "i"),
};

/** The number that a text stands for under one decimal mark, or undefined if it cannot be read that way. */
export function parseNumber(text: string, mark: DecimalMark): number | undefined {
  const [, sign, digits] = /^([-+−]?) ?[£$€]? ?(.*?)[ \u00a0]?€?$/s.exec(text) ?? [];
  if (!SHAPES[mark].test(digits)) return undefined;
  const bare = digits.replace(mark === "point" ? /[^\d.e+-]/gi : /[^\d,e+-]/gi, "").replace(",", ".");
  const value = sign === "-" || sign === "−" ? 0 - Number(bare) : Number(bare);
  return Number.isFinite(value) ? value : undefined;
}

/** The only mark that a number such as 1,5 can be using, "either" for 1,234, and nothing when it makes no difference. */
export function markShown(text: string): DecimalMark | "either" | undefined {
  if (!/[.,]/.test(text)) return undefined;
  const [point, comma] = [parseNumber(text, "point"), parseNumber(text, "comma")];
  if (point === undefined) return comma === undefined ? undefined : "comma";
  return comma === undefined ? "point" : "either";
}

/** Excel shows 12 digits or more as 1.23E+11 and saves what it shows, so such a value has lost its last digits. */
export function asWhole(value: number | undefined, text: string): number | undefined {
  if (value === undefined || !Number.isSafeInteger(value)) return undefined;
  return /e/i.test(text) && Math.abs(value) >= 1e11 ? undefined : value;
}

export function parseFlag(text: string): 0 | 1 | undefined {
  if (/^(1([.,]0+)?(e\+?0+)?|t|true|y|yes)$/i.test(text)) return 1;
  // Spark writes a decimal zero as 0E-18.
  return /^(-?0([.,]0+)?(e[+-]?\d+)?|f|false|n|no)$/i.test(text) ? 0 : undefined;
}
