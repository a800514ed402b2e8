import type { Grid } from "rollcall-etl";
import { FLAGS, type Flag, flagsOfMark } from "./marks.ts";

/** What a counted session says. Sixteen million sessions hold only a few dozen of these. */
export interface Session {
  /** In upper case. */
  mark: string | null;
  /** The flags that are true. */
  flags: Flag[];
  /** The flags that its file has neither a column nor marks for. */
  unknown: Flag[];
}

/** A school's counted sessions: a row for each pupil, and for each date a column for AM and then one for PM. */
export type Register = Grid<Session>;

export const HALVES = ["AM", "PM"];

/** The date, as a position among the register's, that a column belongs to, and a date's first column. */
export const dateAt = (column: number): number => column >> 1;
export const columnOf = (date: number): number => date * HALVES.length;

/** A value for each column, from one for each date. */
export const byColumn = <Value>(byDate: Value[]): Value[] => byDate.flatMap((value) => HALVES.map(() => value));

export const isCounted = (): boolean => true;
export const isPossible = ({ flags }: Session): boolean => flags.includes("is_possible");
export const isUnauthorised = ({ flags }: Session): boolean => flags.includes("is_unauth_abs");
export const isAbsent = (session: Session): boolean => isUnauthorised(session) || session.flags.includes("is_auth_abs");
export const hasKnownMark = ({ mark }: Session): boolean => flagsOfMark(mark) !== undefined;
export const isUnmarked = ({ mark }: Pick<Session, "mark">): boolean => mark === "-";

/** Not attended, in a file that does not say whether that was authorised. */
export const isAbsentOfUnknownKind = ({ flags, unknown }: Session): boolean =>
  flags.length === 1 && flags[0] === FLAGS[0] && (unknown.includes("is_auth_abs") || unknown.includes("is_unauth_abs"));

export type Category = "authorised" | "unauthorised" | "late";

/** A session flagged both late and absent is an absence. */
export function categoryOf(session: Session): Category | null {
  if (isAbsent(session)) return isUnauthorised(session) ? "unauthorised" : "authorised";
  return session.flags.includes("is_late_L") ? "late" : null;
}
