// The words that spreadsheets use for days and weeks.
import { DAY_MS } from "../values/dates.ts";

const WEEKDAYS = ["mo(?:n|nday)?", "tu(?:es?|esday)?", "we(?:ds?|dnesday)?", "th(?:u|urs?|ursday)?", "fr(?:i|iday)?"];
const DAYS = [...WEEKDAYS, "sa(?:t|turday)?", "su(?:n|nday)?"].map((day) => new RegExp(`^${day}\\.?$`, "i"));

/** From 0 for Monday. */
export function weekdayNamed(text: string): number | undefined {
  const index = DAYS.findIndex((pattern) => pattern.test(text));
  return index < 0 ? undefined : index;
}

const weeks = (words: string): string[] =>
  words.split(" ").flatMap((word) => [`Week ${word}`, `Week ${word} Date`, `Wk ${word}`]);

export const WEEK_STARTS = [...weeks("Commencing Beginning Start Starting Of"), "W/C", "W/B", "Week Date"];
export const WEEK_ENDS = [...weeks("Ending End"), "W/E"];
export const WEEKDAY_COLUMNS = ["Day", "Weekday", "Day of Week", "Day Name"];

export const weekdayOf = (day: number): number => (((day + 3) % 7) + 7) % 7;

/** The date of a weekday in the week that `day` names. A week that starts at a weekend is the one that follows. */
export function dayInWeek(day: number, weekday: number, isEnding: boolean): number {
  const named = weekdayOf(day);
  if (named < 5 || isEnding) return day - named + weekday;
  return day + ((weekday - named + 7) % 7);
}

export const isoOf = (day: number): string => new Date(day * DAY_MS).toISOString().slice(0, 10);
