// The codes of date formats that DuckDB lacks.
import { type Node, call, cast, constant } from "./tree.ts";

const CODE = /(%[-_0]?(?:\.\d)?.)/;

const SHORT = new Map(
  Object.entries({
    "%F": "%Y-%m-%d",
    "%D": "%m/%d/%y",
    "%R": "%H:%M",
    "%r": "%I:%M:%S %p",
    "%v": "%e-%b-%Y",
    "%0e": "%d",
    "%.3f": ".%g",
    "%.6f": ".%f",
    "%.9f": ".%n",
  }),
);

/** These are padded with a space. */
const UNPADDED = new Map<string, string>([
  ...[..."dmHIMS"].map((code) => [`%_${code}`, `%-${code}`] as const),
  ["%e", "%-d"],
  ["%k", "%-H"],
  ["%l", "%-I"],
]);

export function spellOutFormat(format: string, isForReading: boolean): string {
  const pieces = format.split(CODE).flatMap((piece) => (SHORT.get(piece) ?? piece).split(CODE));
  return pieces.map((piece) => (isForReading && UNPADDED.get(piece)) || piece).join("");
}

const written = (time: Node, format: string): Node => call("strftime", structuredClone(time), constant(format));

const spaced =
  (format: string) =>
  (time: Node): Node =>
    call("lpad", written(time, format), constant("2"), constant(" "));

const COMPUTED = new Map<string, (time: Node) => Node>([
  ...[...UNPADDED].map(([code, unpadded]) => [code, spaced(unpadded)] as const),
  ["%P", (time) => call("lower", written(time, "%p"))],
  ["%C", (time) => call("left", written(time, "%Y"), constant("2"))],
  ["%q", (time) => cast(call("quarter", structuredClone(time)), "VARCHAR")],
  ["%s", (time) => cast(cast(call("floor", call("epoch", structuredClone(time))), "BIGINT"), "VARCHAR")],
]);

/** A `strftime` written a piece at a time. Nothing if DuckDB can write it all. */
export function writtenInPieces(time: Node, format: string): Node | undefined {
  const pieces = format.split(CODE).filter(Boolean);
  if (!pieces.some((piece) => COMPUTED.has(piece))) return undefined;
  return pieces
    .map((piece) => COMPUTED.get(piece)?.(time) ?? written(time, piece))
    .reduce((left, right) => call("||", left, right));
}
