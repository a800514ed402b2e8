// Nothing that names a person leaves the reader, whichever column it is in.
import type { CodedColumn, SourceSpec } from "../../../dag/source.ts";
import { hashedStandIns } from "../grid.ts";
import { hasVocabulary, isCode, isMeaningful } from "../meanings.ts";
import type { TablePlan } from "../plan.ts";
import { type Entry, type Rows, mapColumns, mapEntries } from "./codes.ts";

export const WITHHELD = "(withheld)";

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? [];

interface Concealing {
  spec: SourceSpec;
  plan?: TablePlan;
  /** Absent for a file that is laid out as declared, whose keys stay as they are. */
  hash?: (text: string) => string;
  reveals?: string[];
}

/** Hashes keys that are UPNs or names, and withholds any that a slipped row has put under another heading. */
export function concealer(
  { spec, plan, hash, reveals = [] }: Concealing,
  personal: CodedColumn[],
): (columns: Rows["columns"]) => Rows["columns"] {
  if (hashedStandIns(spec).length === 0) return (columns) => columns;
  const patterns = hashedStandIns(spec).flatMap(({ pattern }) => pattern ?? []);
  const fitsPattern = (text: string): boolean => patterns.some((pattern) => pattern.test(text.trim()));
  let words: Set<string> | undefined;
  const isNamedElsewhere = (text: string): boolean => {
    words ??= new Set(personal.flatMap(({ asRead }) => asRead.flatMap((name) => wordsOf(name ?? ""))));
    return wordsOf(text).some((word) => words!.has(word));
  };

  const asKey =
    (isHashed: boolean) =>
    ([value, asRead]: Entry): Entry => {
      if (typeof value !== "string") return [value, value === null ? asRead : WITHHELD];
      const isPersonal = isHashed || fitsPattern(value) || (!/\d/.test(value) && isNamedElsewhere(value));
      return isPersonal && hash ? [hash(value), hash(value)] : [value, asRead];
    };
  return (columns) =>
    mapColumns(columns, (coded, name) => {
      const column = spec.columns[name] ?? { type: "text" };
      const { standIns } = column;
      if (reveals.includes(name) || (standIns && !hash)) return coded;
      if (standIns)
        return mapEntries(
          coded,
          asKey(standIns.some(({ kind, hashed }) => hashed && kind === plan?.columns[name]?.kind)),
        );
      return mapEntries(coded, ([value, asRead]) => {
        if (value === null || asRead === null) return [value, asRead];
        const isOdd =
          value === undefined ||
          (hasVocabulary(column) && !isMeaningful(column, String(value)) && !column.setAside?.test(String(value)));
        // Two words alone could be a school or a local code. With a comma between, they are a name.
        const isPersonal =
          (fitsPattern(asRead) && (isCode(asRead) ? !column.key || Boolean(hash) : isOdd && asRead.includes(","))) ||
          (isOdd && isNamedElsewhere(asRead));
        return isPersonal ? [typeof value === "string" ? WITHHELD : value, WITHHELD] : [value, asRead];
      });
    });
}
