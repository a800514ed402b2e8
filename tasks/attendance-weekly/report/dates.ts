// Dates are days since 1970.
import type { Cell } from "rollcall-etl";
import { isoOf } from "../dates.ts";

const DAY = 86_400_000;

/** Fifty-two weeks, so that a Monday is compared with a Monday. */
export const YEAR_OF_DAYS = 364;

function formatter(parts: Intl.DateTimeFormatOptions): (day: number) => string {
  // Made on first use, since every run loads this file and Intl is slow to start.
  let format: Intl.DateTimeFormat | undefined;
  return (day) =>
    (format ??= new Intl.DateTimeFormat("en-GB", { day: "numeric", ...parts, timeZone: "UTC" }))
      .format(day * DAY)
      .replace(/Sept\b/, "Sep")
      .replace(",", "");
}

export const shortDate = formatter({ month: "short" });
export const mediumDate = formatter({ month: "short", year: "numeric" });
export const longDate = formatter({ month: "long", year: "numeric" });
export const dateCell = (day: number, format = shortDate): Cell => ({
  text: format(day),
  value: isoOf(day),
});

export const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
