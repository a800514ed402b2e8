import { z } from "zod";

const DAY_MS = 86_400_000;

export const todayParam = z.object({
  today: z.iso.date().optional().describe("The day that the run takes it to be. Default: the date in London"),
});

/** The day of a run, fixed once so that all of its jobs agree even across midnight. */
export function todayOf(params: Record<string, unknown>, now = new Date()): string {
  // A pipeline may have a `today` of its own, which need not be a date.
  const given = todayParam.shape.today.safeParse(params.today).data;
  if (given) return given;
  // Time zones are slow to load, and London's date is UTC's for all but the last hour of the day.
  if (now.getUTCHours() < 23) return now.toISOString().slice(0, 10);
  return now.toLocaleDateString("sv-SE", { timeZone: "Europe/London" });
}

export const dayNumber = (isoDate: string): number => Date.parse(isoDate) / DAY_MS;
