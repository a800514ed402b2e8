import { zipSync, strToU8 } from "fflate";
import { describe, expect, test } from "vitest";
import pipeline from "../../pipelines/absence-england.ts";
import { project } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";
import { compute, csv } from "./compute.ts";

const run = (files, params) => compute(pipeline, files, params);

describe("the 2018/19 release", () => {
  const header =
    "time_period,geographic_level,region_name,la_name,school_type,enrolments,sess_possible,sess_overall,sess_authorised,sess_unauthorised,sess_auth_illness,sess_unauth_late";
  const stacked = (year, primary, special) =>
    ["National,,", "Regional,North,", "Local authority,North,Ashby"].flatMap((place) => [
      `${year},${place},Total,1100,5000000000,${primary + special},${primary},${special},30,:`,
      `${year},${place},Primary,1000,4000000000,${primary},${primary},0,30,10`,
      `${year},${place},Special,100,1000000000,${special},0,${special},x,low`,
    ]);

  test("each session counts once, rates come from counts, and a mark for not available is null", async () => {
    const { table, warnings, notes } = await run({
      "a.csv": csv(header, [...stacked(201112, 2e8, 1e8), ...stacked(201213, 1e8, 1e8)]),
    });
    expect(table("absence_by_authority")).toMatchObject([
      {
        la_name: "Ashby",
        time_period: 201112,
        enrolments: 1100,
        sess_possible: 5e9,
        overall_absence_percentage: 6,
        num_schools: null,
      },
      { time_period: 201213, overall_absence_percentage: 4 },
    ]);
    expect(table("absence_by_type_and_region", { time_period: 201112 })).toMatchObject([
      { school_type: "Primary", overall_absence_percentage: 5 },
      { school_type: "Special", overall_absence_percentage: 10 },
    ]);
    expect(table("absence_reasons", { time_period: 201112, reason: "auth_illness" })).toMatchObject([
      { sessions: 30, share_percentage: 75, share_of_kind_percentage: 100, sessions_per_pupil: 0.03 },
      { sessions: null, share_percentage: null },
    ]);
    expect(table("absence_region_trend")).toMatchObject([
      {
        mean_yearly_attendance: 95,
        pooled_attendance: 95,
        attendance_change: 2,
        attendance_stddev: expect.closeTo(Math.SQRT2),
        best_year: 201213,
        rank: 1,
      },
    ]);
    expect(table("fact_absence", { time_period: 201213 })).toHaveLength(9);
    expect(notes).toEqual([expect.stringContaining("five half terms to six half terms in 2012-13")]);
    expect(warnings.join()).not.toContain("disagree");
  });

  test("a release with no Total gives the same, a second copy collapses, and levels that disagree are said to", async () => {
    const rows = stacked(201819, 2e8, 1e8).filter((row) => !row.includes("Total"));
    const text = csv(header, [...rows, "201819,School,North,Ashby,Primary,1,10,1,1,0,1,0"]);
    const { table, counts, warnings } = await run({ "a.csv": text, "b.csv": csv(header, rows) });
    expect(table("absence_by_region")).toMatchObject([{ sess_possible: 5e9, overall_absence_percentage: 6 }]);
    expect(counts).toEqual({ "rows read": 13, counted: 7, "repeats collapsed": 6, quarantined: 0 });
    expect(warnings).toContainEqual(
      expect.stringMatching(/levels disagree for 201819: sess_possible is 5,000,000,000 .* but 10 in the School/),
    );
  });

  test("bad and conflicting rows are quarantined as read", async () => {
    const rows = [
      "201819,National,,,Total,1,10,1,1,0,1,0",
      "201819,Regional,North,,Total,1,ten,1,1,0,1,0",
      "201718,National,,,Total,1,10,1,1,0,1,0",
      "201718,national,,,TOTAL,1,10,2,2,0,1,0",
    ];
    const { table } = await run({ "a.csv": csv(header, rows) }, { maxQuarantinePercent: "100" });
    expect(table("absence_quarantine")).toMatchObject([
      { source_row: 3, reason: "sess_possible is not a whole number: ten", sess_possible: "ten" },
      { source_row: 4, reason: "conflicting repeat" },
      { source_row: 5, reason: "conflicting repeat", geographic_level: "national" },
    ]);
  });
});

describe("later releases", () => {
  const header =
    "time_period,time_identifier,geographic_level,region_name,old_la_code,la_name,education_phase,enrolments,sess_possible,sess_overall,sess_auth_illness,sess_auth_interview,sess_unauth_strike_action,sess_auth_illness_rate,sess_overall_totalreasons";
  /** One authority's special schools, at every level. Half of their absence is illness. */
  const period = (year, term, enrolments, possible, absent) =>
    ["National,,,", "Regional,North,,", "Local authority,North,990,Ashby"].map(
      (place) =>
        `${year},${term},${place},Special,${enrolments},${possible},${absent},${absent / 2},${absent / 4},${absent / 4},1.5,${absent}`,
    );
  const year = (start, absent) => [
    ...period(start, "Autumn term", 10, 400, absent),
    ...period(start, "Spring term", 12, 300, absent),
    ...period(start, "Summer term", 11, 300, absent),
  ];
  const termly = csv(header, [...year(202122, 20), ...year(202223, 16), ...period(202324, "Autumn term", 9, 400, 200)]);
  const split = csv("time_period,geographic_level,fsm,sess_possible", [
    "202122,National,FSM eligible,4",
    "202122,National,FSM not eligible,6",
    "202122,National,Total,10",
  ]);

  test("a year is the sum of its terms, but its enrolments are not, and it says which it covers", async () => {
    const { table, notes, warnings } = await run({ "a.csv": termly });
    for (const name of ["authority", "region", "school_type", "type_and_region"]) {
      expect(table(`absence_by_${name}`)).toMatchObject([
        { terms: "Autumn, Spring, Summer", enrolments: 12, sess_possible: 1000, overall_absence_percentage: 6 },
        { terms: "Autumn, Spring, Summer", overall_sessions_per_pupil: 4 },
        { terms: "Autumn", enrolments: 9, overall_absence_percentage: 50 },
      ]);
    }
    expect(table("absence_by_term", { time_period: 202122 })).toMatchObject([
      { school_type: "Special", term: "Autumn", enrolments: 10, overall_absence_percentage: 5 },
      { term: "Spring", enrolments: 12, sess_possible: 300 },
      { term: "Summer", enrolments: 11 },
    ]);
    expect(notes).toContain("2023-24 is a part year: Autumn only.");
    expect(warnings).toEqual([]);
  });

  test("the trend, the report and the questions never set a part year against a whole one unawares", async () => {
    const { table, tables } = await run({ "a.csv": termly });
    expect(table("absence_region_trend")).toMatchObject([
      {
        last_period: 202223,
        attendance_change: expect.closeTo(1.2),
        mean_yearly_attendance: expect.closeTo(94.6),
        series_note: "The trend leaves out years with other terms: 2023-24 (Autumn).",
      },
    ]);
    const blocks = pipeline
      .report(tables, { has: () => true })
      .page()
      .flatMap((section) => section.blocks);
    expect(blocks[0].figures[0]).toEqual({
      label: "Absence in 2023-24 (Autumn)",
      value: "50.0%",
      detail: "5.0% in 2021-22 (Autumn)",
    });
    expect(blocks.find(({ title }) => title === "Attendance each year").labels).toEqual(["2021-22", "2022-23"]);
    const notes = [];
    pipeline.questions[0].answer(tables, { authorities: ["Ashby"] }, (note) => notes.push(note));
    expect(notes).toEqual([expect.stringContaining("2023-24 (Autumn) for Ashby")]);
  });

  test("a release of part years has a trend that says so, and one year has no change", async () => {
    const two = [202223, 202324].flatMap((start) => period(start, "Autumn and spring term", 9, 100, 8));
    expect((await run({ "a.csv": csv(header, two) })).table("absence_region_trend")).toMatchObject([
      { terms: "Autumn, Spring", series_note: "The trend is of part years: Autumn and Spring only." },
    ]);
    const one = await run({ "a.csv": csv(header, two.slice(3)) });
    expect(one.table("absence_region_trend")).toMatchObject([{ attendance_change: null }]);
    expect(one.table("absence_by_term")).toEqual([]);
  });

  test("every reason is included, known or not, and one that is withheld leaves its share to no other", async () => {
    const shares = async (text) =>
      (await run({ "a.csv": text }))
        .table("absence_reasons", { time_period: 202324 })
        .flatMap((row) =>
          row.sessions === null ? [] : [[row.reason, row.reason_label, row.kind, row.share_percentage]],
        );
    const all = [
      ["auth_illness", "Illness", "authorised", 50],
      ["auth_interview", "Interview", "authorised", 25],
      ["unauth_strike_action", "Strike action (unauthorised)", "unauthorised", 25],
    ];
    expect(await shares(termly)).toEqual(all);
    expect(await shares(termly.replaceAll(",100,50,50,", ",100,50,c,"))).toEqual(all.slice(0, 2));
  });

  test("two authorities that share a name are added up, but one under two files' codes is not", async () => {
    const row = (code, possible) =>
      `201819,Summer term,Local authority,South,${code},Dale,Total,5,${possible},4,4,0,0,1,4`;
    const { table, counts } = await run({ "a.csv": csv(header, [row(835, 100), row(838, 7)]) });
    expect(table("absence_by_authority")).toMatchObject([{ sess_possible: 107, sess_overall: 8, enrolments: 10 }]);
    expect(counts.quarantined).toBe(0);
    const files = { "a.csv": csv(header, [row(835, 100)]), "b.csv": csv(header, [row("", 100)]) };
    await expect(run(files)).rejects.toThrow("conflicting repeat");
  });

  test("a year given both whole and by term counts once, as the DfE's own figure", async () => {
    const whole = csv(header, period(202122, "Academic year", 14, 1004, 60));
    const { table, notes } = await run({ "a.csv": termly, "b.csv": whole });
    expect(table("absence_by_region")[0]).toMatchObject({ enrolments: 14, sess_possible: 1004 });
    expect(table("absence_by_term", { time_period: 202122 })).toHaveLength(3);
    expect(notes).toContainEqual(expect.stringMatching(/^2021-22 is given as "academic year" and "autumn term"/));
  });

  test("a file of schools is summed upwards, and other geographies and weeks are not added in", async () => {
    const rows = [
      "202324,Academic year,School,North,Ashby,1,Oak,Girls,Special,100,4",
      "202324,Academic year,School,North,Ashby,2,Elm,Mixed,,300,8",
      "202324,Academic year,Local authority district,North,Ashby,,,,Total,400,12",
      "202324,Week 5,School,North,Ashby,1,Oak,Girls,Special,10,1",
    ];
    const columns =
      "time_period,time_identifier,geographic_level,region_name,la_name,school_urn,school_name,gender,education_phase,sess_possible,sess_overall";
    const { table, counts } = await run({ "a.csv": csv(columns, rows) }, { maxQuarantinePercent: "50" });
    expect(table("absence_by_authority")).toMatchObject([{ sess_possible: 400, overall_absence_percentage: 3 }]);
    expect(table("fact_absence")[0]).toMatchObject({ urn: "1", school_name: "Oak" });
    expect(table("absence_quarantine")).toMatchObject([
      { reason: "time_identifier is not a year or a term", source_row: 5, time_identifier: "Week 5" },
    ]);
    expect(counts["other levels"]).toBe(1);
  });

  test.each([
    ["by a characteristic that we know", split, "fsm"],
    ["by one that we do not", split.replace("fsm", "travel_mode"), "travel_mode"],
    ["and filtered to one group", split.split("\n").slice(0, 2).join("\n"), "fsm"],
  ])("a file that is split %s is refused as that", async (_, text, column) => {
    await expect(run({ "a.csv": termly, "b.csv": text })).rejects.toThrow(
      `b.csv is split by pupil characteristics (${column})`,
    );
  });

  test("a zip is taken as downloaded", async () => {
    const entries = {
      "data/termly.csv": termly,
      "data/termly.meta.csv": "col_name,col_type\nenrolments,Indicator\n",
      "data/by_fsm.csv": split,
      "data-guidance/data-guidance.txt": "Pupil absence\n\nDescription\n",
    };
    const zip = zipSync(Object.fromEntries(Object.entries(entries).map(([name, text]) => [name, strToU8(text)])));
    const place = project({ "release.zip": zip });
    const { warnings } = await place.json("run", "absence-england", "--data", "release.zip");
    expect(warnings).toEqual([
      expect.stringContaining("by_fsm.csv has no column school_type"),
      expect.stringMatching(/by_fsm.csv is split by pupil characteristics \(fsm\), and is left out/),
    ]);
    expect(await rowsOf(place.warehouse, "absence_by_term")).toHaveLength(7);
    expect(await rowsOf(place.warehouse, "fact_absence", "WHERE time_period = 202122")).toHaveLength(9);
  });
});
