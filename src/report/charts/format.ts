type Value = number | null;

export function formatValue(value: unknown, unit = "", digits?: number): string {
  if (typeof value !== "number") return "no figure";
  const size = Math.abs(value).toLocaleString("en-GB", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits ?? (Math.abs(value) >= 1000 ? 0 : 2),
  });
  const sign = value < 0 && /[1-9]/.test(size) ? "−" : "";
  return sign + (/^[£$€]$/.test(unit) ? unit + size : size + unit);
}

/** One number of decimal places for all of a chart's values. */
export function digitsFor(values: Value[], unit?: string): number {
  const largest = values.reduce<number>((most, value) => Math.max(most, Math.abs(value ?? 0)), 0);
  if (largest >= 1000 || (unit !== "%" && values.every((value) => Number.isInteger(value ?? 0)))) return 0;
  return largest < 3 && unit !== "%" ? 2 : 1;
}

export const known = (values: Value[]): number[] => values.filter((value) => value !== null);
