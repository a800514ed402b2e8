import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { groupRows } from "rollcall-etl";
import { COLUMNS, LATER_REASONS, REASONS } from "../tasks/absence-england/source.ts";
import { type Random, seeded } from "./random.ts";

type Row = Record<string, string | number>;

const REGIONS = {
  Northmoor: ["Ashby Fell", "Brackenside"],
  Midvale: ["Corley", "Dunmere"],
  Eastmarsh: ["Elverton", "Fenwick Cross"],
  Southdown: ["Gorsley", "Harbourne"],
};
const TYPES = { "State-funded primary": [240, 0.045], "State-funded secondary": [900, 0.062], Special: [100, 0.099] };
const SHARES = [0.52, 0.06, 0.01, 0.006, 0.002, 0.03, 0.004, 0.018, 0.07, 0.08, 0.015, 0.175, 0.01];
const NAMES = Object.keys(COLUMNS).filter((name) => name !== "school_name" && !(name.slice(5) in LATER_REASONS));
const COUNTS = NAMES.filter((name) => COLUMNS[name][0] === "integer" && name !== "time_period");

/** Writes the DfE's layout for invented places: schools, and the three levels above them with their totals. */
export function writeAbsence(dir: string, { seed }: { seed: number }): void {
  const random = seeded(seed);
  const places = Object.entries(REGIONS).flatMap(([region_name, authorities], r) =>
    authorities.map((la_name, a) => ({
      region_name,
      la_name,
      old_la_code: `${990 + r * 2 + a}`,
      effect: 0.92 + 0.05 * r + 0.04 * random(),
    })),
  );
  const schools = Array.from({ length: 9 }, (_, i) => 2010 + i).flatMap((year) =>
    places.flatMap(({ effect, ...place }) =>
      Object.entries(TYPES).flatMap(([school_type, [size, rate]], t) =>
        [0, 1].map((n): Row => ({
          time_identifier: "Academic year",
          year_breakdown: `${year < 2012 ? "five" : "six"} half terms`,
          time_period: `${year}${String(year + 1).slice(2)}`,
          geographic_level: "School",
          country_name: "Sampleland",
          ...place,
          laestab: `${place.old_la_code}${2000 + t * 2000 + n}`,
          school_type,
          ...countsOf(random, size, rate * effect * (1.15 - 0.04 * Math.min(5, year - 2010)), year),
        })),
      ),
    ),
  );
  const rows = [
    ...rollUp(schools, "National", []),
    ...rollUp(schools, "Regional", ["region_name"]),
    ...rollUp(schools, "Local authority", ["region_name", "old_la_code", "la_name"]),
    ...schools,
  ];
  const lines = rows.map(withPercentages).map((row) => NAMES.map((name) => row[name] ?? "").join(","));
  writeFileSync(join(dir, "absence.csv.gz"), gzipSync([NAMES.join(","), ...lines, ""].join("\n")));
}

function countsOf(random: Random, size: number, rate: number, year: number): Row {
  const enrolments = Math.round(size * (0.8 + 0.4 * random()));
  const sess_possible = enrolments * (year < 2012 ? 300 : 356);
  const missed = sess_possible * rate * Math.exp(0.06 * random.normal());
  const reasons = Object.keys(REASONS).map((reason, i) => {
    const isCollected = reason !== "auth_ext_holiday" || year < 2013;
    return [`sess_${reason}`, isCollected ? Math.round(missed * SHARES[i] * (0.8 + 0.4 * random())) : ":"] as const;
  });
  const sum = (prefix: string): number =>
    reasons.reduce((total, [name, count]) => total + (name.startsWith(prefix) ? Number(count) || 0 : 0), 0);
  const sessions = { authorised: sum("sess_auth"), unauthorised: sum("sess_unauth"), overall: sum("sess_") };
  return {
    num_schools: 1,
    enrolments,
    sess_possible,
    enrolments_pa_10_exact: Math.round(enrolments * rate * 2.2),
    sess_possible_pa_10_exact: Math.round(sess_possible * rate * 2.1),
    ...Object.fromEntries(
      Object.entries(sessions).flatMap(([kind, count]) => [
        [`sess_${kind}`, count],
        [`sess_${kind}_pa_10_exact`, Math.round(count * 0.4)],
      ]),
    ),
    ...Object.fromEntries(reasons),
    sess_auth_totalreasons: sessions.authorised,
    sess_unauth_totalreasons: sessions.unauthorised,
    sess_overall_totalreasons: sessions.overall,
  };
}

function rollUp(schools: Row[], geographic_level: string, place: string[]): Row[] {
  const kept = ["time_identifier", "year_breakdown", "time_period", "country_name", ...place, "school_type"];
  const withTotals = schools.flatMap((row) => [{ ...row, school_type: "Total" }, row]);
  return [...groupRows<Row, string>(withTotals, (row) => kept.map((name) => row[name]).join()).values()].map(
    (group) => ({
      geographic_level,
      ...Object.fromEntries(kept.map((name) => [name, group[0][name]])),
      ...Object.fromEntries(
        COUNTS.map((name) => [
          name,
          group[0][name] === ":" ? ":" : group.reduce((sum, row) => sum + Number(row[name]), 0),
        ]),
      ),
    }),
  );
}

function withPercentages(row: Row): Row {
  const percent = (part: string, whole: string): string => ((100 * Number(row[part])) / Number(row[whole])).toFixed(5);
  const rates = ["overall", "authorised", "unauthorised"].flatMap((kind) =>
    ["", "_pa_10_exact"].map((who) => [
      `sess_${kind}_percent${who}`,
      percent(`sess_${kind}${who}`, `sess_possible${who}`),
    ]),
  );
  return {
    ...row,
    ...Object.fromEntries(rates),
    enrolments_pa_10_exact_percent: percent("enrolments_pa_10_exact", "enrolments"),
  };
}
