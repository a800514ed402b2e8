// Why and when pupils are absent.
import { type Block, type Section, groupRows, percent, plural, share, total } from "rollcall-etl";
import { listOf } from "../../wording.ts";
import { ALERT_RULES } from "../../alert-rules.ts";
import { WEEKDAYS } from "../dates.ts";
import { floored, isShowable, everyone, measureFor } from "../rates.ts";
import type { Count, Reason, Slot } from "../rows.ts";
import { byName } from "../schools.ts";
import { type View, prose } from "../view.ts";

const sessionsOf = (rows: Reason[]): number => total(rows, (row) => row.sessions)!;

const isIllness = ({ mark }: Reason): boolean => ALERT_RULES.long_illness.marks!.includes(mark ?? "");

/** Anything longer is no code. It may be from a shifted column, and so could be a name. */
const LONGEST_CODE = 3;

function labelOf({ mark, meaning, category }: Reason): string {
  const isCode = mark !== null && mark.length <= LONGEST_CODE;
  const words = meaning ?? (mark === null ? "No mark given" : "A school’s own code");
  return `${words} (${[isCode && mark, category === "unauthorised" && category].filter(Boolean).join(", ") || category})`;
}

export function reasons({ has, now, nameOf }: View): Section | undefined {
  if (!has("fact_attendance_reasons")) return undefined;
  const heading = "Why pupils are absent";
  const taught = everyone(now);
  const without = now.standings.filter(
    (school) => !school.has_marks && taught.some((row) => row.organisationkey === school.organisationkey),
  );
  const isMarked = ({ organisationkey }: { organisationkey: string }): boolean =>
    !without.some((school) => school.organisationkey === organisationkey);
  const unknown = `Reasons are not known for ${listOf(without.map(nameOf).sort(byName))}: the export has flags but no marks.`;
  if (!isShowable(taught.filter(isMarked))) return { heading, blocks: [{ kind: "text", text: unknown }] };

  const rows = now.reasons.filter(isMarked);
  const absences = rows.filter((row) => row.category !== "late");
  const ranked = [...groupRows(absences, labelOf).values()].sort(
    (a, b) => sessionsOf(b) - sessionsOf(a) || byName(labelOf(a[0]), labelOf(b[0])),
  );
  const shareOf = (test: (row: Reason) => boolean): string =>
    percent(share(sessionsOf(absences.filter(test)), sessionsOf(absences)), 0);
  const late = total(now.weeks.filter(isMarked), (week) => week.total_late);
  const text = [
    ranked.length === 0
      ? "No session was marked as an absence."
      : `Of ${plural(sessionsOf(absences), "session")} missed, ${shareOf(isIllness)} were marked as illness and ${shareOf((row) => row.category === "unauthorised")} were unauthorised.`,
    late !== null && `Pupils were late, but present, for ${plural(late, "session")}.`,
    without.length > 0 && unknown,
  ];
  const chart: Block = {
    kind: "horizontal-bar",
    title: "Sessions missed, by reason",
    caption: "Blue is unauthorised and grey is authorised. A session is a morning or an afternoon.",
    labelHeading: "Reason",
    labels: ranked.map(([first]) => labelOf(first)),
    series: [{ name: "Sessions", values: ranked.map(sessionsOf) }],
    highlight: ranked.flatMap(([first], i) => (first.category === "unauthorised" ? i : [])),
  };
  return { heading, blocks: [{ kind: "text", text: prose(...text) }, ...(ranked.length > 0 ? [chart] : [])] };
}

const SESSIONS = { AM: "Mornings (AM)", PM: "Afternoons (PM)" };

export function patterns({ now: { slots } }: View): Section | undefined {
  if (slots.length === 0) return undefined;
  const measure = measureFor(slots);
  const missed = (rows: Slot[]): Count => 100 - measure(rows)!;
  const days = [...groupRows(slots, (slot) => slot.weekday)].sort(([a], [b]) => a - b);
  const series = Object.entries(SESSIONS).map(([session, name]) => {
    const each = days.map(([, rows]) => rows.filter((slot) => slot.session === session));
    const values = each.map((rows) => floored((shown) => missed(shown as Slot[]), rows));
    return { name, values, overall: each.some(isShowable) ? missed(each.flat()) : null };
  });
  return {
    heading: "When pupils are absent",
    blocks: [
      {
        kind: "bar",
        title: "Sessions missed, by weekday",
        caption: `Over the week, mornings are ${percent(series[0].overall)} and afternoons ${percent(series[1].overall)}.`,
        unit: "%",
        labelHeading: "Day",
        labels: days.map(([weekday]) => WEEKDAYS[weekday]),
        series: series.map(({ name, values }) => ({ name, values })),
      },
    ],
  };
}
