import type { Overview } from "../../queue/overview.ts";
import { latestRuns } from "../../runner/record.ts";
import { type Html, html } from "../../support/html.ts";
import { formatCount, plural } from "../../support/text.ts";
import type { Home } from "../../warehouse/layout.ts";
import type { Manifest } from "../../warehouse/manifest.ts";
import { keptVersions } from "../../warehouse/versions.ts";
import { quiet } from "./basics.ts";

/** With no schedule to say how often the source should be read, a week is taken. */
const UNSCHEDULED_DAYS = 7;

/** Whether the published version is the one that the source should have given by now. */
export function freshness(home: Home, current: Manifest, { schedules, troubles }: Overview): string {
  if (keptVersions(home).some(({ run }) => run > current.run)) return "rolled back";
  const own = ({ pipeline }: { pipeline: string }): boolean => pipeline === home.pipeline;
  const last = latestRuns([home], 10).find(({ state, only }) => state !== "running" && state !== "cancelled" && !only);
  if ((last && !last.version) || troubles.filter(own).some(({ event }) => event === "overdue")) return "stale";
  const days = Math.floor((Date.now() - Date.parse(last?.startedAt ?? current.publishedAt)) / 86_400_000);
  return days <= UNSCHEDULED_DAYS || schedules.some(own) ? "fresh" : `${plural(days, "day")} old`;
}

export function rowChange(rows: number, before: number | undefined): Html | false {
  if (before === undefined) return false;
  return rows === before ? quiet("same") : html`${rows < before ? "−" : "+"}${formatCount(Math.abs(rows - before))}`;
}
