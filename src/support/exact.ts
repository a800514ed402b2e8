// Plain values as a column stores them. Each conversion is exact, or gives `undefined`.

const DAY_MS = 86_400_000;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const WHOLE = /^[+-]?\d+$/;
const MIDNIGHT = /^(\d{4}-\d\d-\d\d)([T ]00:00(:00(\.0+)?)?(Z|[+-]00:?00)?)?$/;
const FLAGS = new Map<unknown, number>([
  ...[true, 1, 1n, "1", "true"].map((value) => [value, 1] as const),
  ...[false, 0, 0n, "0", "false"].map((value) => [value, 0] as const),
]);

/** A bigint where a float would lose digits. */
function integer(value: unknown): number | bigint | undefined {
  if (typeof value === "number") return Number.isInteger(value) && Math.abs(value) < 2 ** 63 ? value : undefined;
  if (typeof value === "boolean") return Number(value);
  if (typeof value === "string") {
    const digits = value.trim().replace(/\.0*$/, "");
    return WHOLE.test(digits) ? integer(BigInt(digits)) : undefined;
  }
  if (typeof value !== "bigint" || BigInt.asIntN(64, value) !== value) return undefined;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function number(value: unknown): number | undefined {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  if (typeof value === "string" && WHOLE.test(value.trim())) return number(BigInt(value));
  if (typeof value !== "bigint" && !(typeof value === "string" && DECIMAL.test(value.trim()))) return undefined;
  const near = Number(value);
  return Number.isFinite(near) && (typeof value === "string" || BigInt(near) === value) ? near : undefined;
}

/** Days since 1970. A time of day would be lost, and which date it falls on depends on the zone. */
function date(value: unknown): number | undefined {
  if (typeof value === "number") return Number.isInteger(value) && Math.abs(value) < 3e6 ? value : undefined;
  if (value instanceof Date) return date(value.getTime() / DAY_MS);
  const [, text] = (typeof value === "string" && MIDNIGHT.exec(value.trim())) || [];
  const parsed = new Date(text ?? NaN);
  // 30 February would be taken for a day in March.
  return text && parsed.toJSON()?.startsWith(text) ? date(parsed) : undefined;
}

const flag = (value: unknown): number | undefined =>
  FLAGS.get(typeof value === "string" ? value.trim().toLowerCase() : value);

function text(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (value instanceof Date) return value.toJSON() ?? undefined;
  return ["number", "bigint", "boolean"].includes(typeof value) ? String(value) : undefined;
}

export const exactly = { text, integer, number, date, flag };

export const ACCEPTED: Record<keyof typeof exactly, string> = {
  text: "text, a number or a flag",
  integer: "a whole number of up to 64 bits, or round it first",
  number: "a number, or digits with a decimal point",
  date: "2024-09-02, a Date at midnight UTC, or days since 1970",
  flag: "true, false, 1 or 0",
};
