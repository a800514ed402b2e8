// What the attendance report says, and what it must not.
import { expect, test } from "vitest";
import { plainly } from "../../tasks/attendance-weekly/report/plain-words.ts";
import { FACT, marked, weekdays } from "../attendance/support.ts";
import { csv, sessions } from "../support/trust.ts";
import { inYears, keys, published, taught } from "./support.ts";

const [six, others] = [keys("a", 6), keys("b", 6)];
const [first, second] = [weekdays("2026-11-02", "2026-11-06"), weekdays("2026-11-09", "2026-11-13")];
const fortnight = [...first, ...second];
const of = (rows, byYear = { 7: [...six, ...others] }) => ({ [FACT]: sessions(...rows), ...inYears(byYear) });

test("it opens with each school's last marks, then losses and gaps", async () => {
  const december = weekdays("2026-11-02", "2026-12-18");
  const earlier = await published(of([...taught("A", six, december), ...taught("B", others, december)]));
  const rows = [...taught("A", six, december, () => marked("-", first)), ...taught("B", others, fortnight)];
  const [[heading, text]] = Object.entries((await published(of(rows), {}, earlier)).page());
  expect(heading).toBe("The state of the data");
  expect(text).toMatch(/^Last marks\n18 December 2026: Alder.\n13 November 2026: Birch.\nKnow this before/);
  expect(text).toMatch(/Birch: its last session went back.*Alder: 60 sessions with no mark.*Birch: no marks after/s);
});

test("the floor counts pupils with a possible session", async () => {
  const { page, sheets } = await published(
    of(taught("A", six, fortnight, (i) => marked(i > 0 ? "X" : "I", second, i > 0 ? 10 : 6))),
  );
  expect(page()["Week by week"].match(/^\d Nov.*/gm)).toEqual([
    "2 Nov | 100.0%",
    "9 Nov | –",
    "2 Nov | 100.0%",
    "9 Nov | –",
  ]);
  expect((await sheets())["Weekly figures"].rows.map((row) => row.Attendance)).toEqual([null, 1]);
});

test("a group too small to judge is not given the all clear", async () => {
  const [large, term] = [keys("c", 20), weekdays("2026-09-07", "2026-10-30")];
  const small = taught("A", six, term, () => marked("I", weekdays("2026-10-12", "2026-10-15")));
  const { page, ask } = await published(of([...small, ...taught("B", large, term)], { 7: six, 8: large }));
  expect(page()["Weeks to look into"]).toMatch(
    /^No unusually low week was found in the 1 year group that could be judged. 1 year group was too small to judge.*Y7 at Alder, with 20.0% in the week of 12 Oct/,
  );
  expect(page({ school: "A" })["Weeks to look into"]).toMatch(/^Every year group was too small to judge/);
  expect(ask("unusual-weeks").notes).toContain("Too small to judge: 1 of 2 year groups");
});

test("last year is compared school for school, and a part year's persistent absence with no whole year's", async () => {
  const lastYear = weekdays("2025-09-08", "2026-07-17");
  const { page } = await published(
    of([
      ...taught("A", six, lastYear, () => marked("I", weekdays("2025-11-03", "2025-11-03"))),
      ...taught("A", six, first, () => marked("I", first, 1)),
      ...taught("B", others, first, () => marked("I", first, 5)),
    ]),
  );
  const glance = page()["At a glance"];
  expect(glance).toContain("Attendance: 70.0% ▲ Up from 80.0% to 90.0% at the 1 school in both years");
  expect(glance).toContain("Last year had 1 school and this year has 2 schools.");
  expect(glance).toContain("Persistently absent: 100.0% 12 of 12 enrolments. Part year.\n");
  expect(page({ school: "A" })["At a glance"]).toContain("6 of 6 pupils. Part year.\n");
  expect(page({}, 0, 1)["At a glance"]).toContain("Persistently absent: 0.0% 0 of 6 pupils.\n");
});

test("it says who is assessed for persistent absence", async () => {
  const files = of([...taught("A", six, first), ...taught("A", others, first, () => marked("I", first, 2))], {
    7: six,
    12: others,
  });
  expect((await published(files)).page()["Persistent absence"]).toMatch(
    /includes sixth form.*In Y1 to Y11 alone it is 0.0%.*Persistent: 50.0%/s,
  );
  expect((await published(files, { persistentAbsenceScope: "Y1-Y11" })).page()["Persistent absence"]).toMatch(
    /Only pupils in Y1 to Y11.*Persistent: 0.0% 0 of 6/s,
  );
});

test("reasons, weekdays, bands, alerts and England come from the marks", async () => {
  const term = weekdays("2026-09-07", "2026-11-13");
  const fridayAfternoons = Object.fromEntries(term.filter((_, i) => i % 5 === 4).map((day) => [day, ["/", "O"]]));
  const marks = [fridayAfternoons, marked("I", term, 9), marked("I01", term, 12), { [term[0]]: ["L", "/"] }];
  const { page } = await published({
    ...of(taught("A", six, term, (i) => marks[i])),
    "dfe_weekly.csv": csv("time_period,time_identifier,geographic_level,country_name,education_phase,attendance_perc", [
      "2026,Week 46,National,England,Secondary,92.5",
    ]),
  });
  const text = page();
  expect(text["Why pupils are absent"]).toMatch(
    /^Of 31 sessions missed, 68% were marked as illness and 32% were unauthorised.*for 1 session/,
  );
  expect(text["Why pupils are absent"]).toContain("(O, unauthorised) | 10\nIllness (I) | 9");
  expect(text["When pupils are absent"]).toContain("Fri | 3.3% | 18.3%");
  expect(text["Persistent absence"]).toMatch(
    /Just under 10%: 1 .*Just over 10%: 1 .*0-5% \| 3\n5-10% \| 1\n10-15% \| 2\n/s,
  );
  expect(text["Pupils who need attention"]).toMatch(
    /Marks begin on 7 September 2026.*not a legal finding.*At the penalty notice threshold: 1 /s,
  );
  expect(text["Against England"]).toContain("Week of | Alder | England\n9 Nov | 98.3% | 92.5%");
});

test("what flags alone cannot show is not known, and never nought", async () => {
  const rows = six.flatMap((pupil) => first.flatMap((day) => [`A,${pupil},${day},AM,1,0`, `A,${pupil},${day},PM,1,1`]));
  const { page, sheets, ask } = await published({
    [FACT]: csv("organisationkey,studentkey,Date,Session,is_possible,is_present", rows),
  });
  const text = page();
  expect(text["At a glance"]).toMatch(
    /^Attendance: 50.0%.*\nAuthorised absence: – Not known.*\n.*– Not known.*\nPersistently absent: – Not known/,
  );
  expect(text["Pupils who need attention"].match(/: (Not known|\d+) /g)).toEqual(Array(5).fill(": Not known "));
  expect(text["Why pupils are absent"]).toBe("Reasons are not known for Alder: the export has flags but no marks.");
  const book = await sheets();
  expect(book.Summary.rows[0]).toMatchObject({ Attendance: 0.5, "Long illness": null, "Persistent absentees": null });
  for (const said of [book.Alerts.note, ask("alerts").notes])
    expect(said).toContain("lacks the marks or flags to judge any alert");
  for (const said of [book["Persistent absentees"].note, ask("persistent-absentees").notes])
    expect(said).toContain("Not known for Alder");
});

test("tables from before the alerts still make a report, which says what it lacks", async () => {
  const { page, sheets, manifest } = await published(of(taught("A", six, first)));
  manifest.tables = manifest.tables.filter(({ name }) => !/^dim_|daily|absences|reasons|alerts|national/.test(name));
  expect(page()["The state of the data"]).toMatch(/The week of 2 November 2026: Alder.*these are missing: alerts/s);
  expect(page()["At a glance"]).toContain("Attendance: 100.0%");
  await expect(sheets()).rejects.toThrow("Run the pipeline again");
});

test("warnings speak of the export in plain words, and leave paths alone", () => {
  expect(plainly("dim_Student has 1 row with a fault. In dim_Student.csv, and dim_Date/part-0.csv.")).toBe(
    "The export’s list of pupils has 1 row with a fault. In dim_Student.csv, and dim_Date/part-0.csv.",
  );
  expect(plainly("Ash: 1 pupil not in dim_StudentExtended.")).toBe(
    "Ash: 1 pupil not in the export’s table of pupil details.",
  );
});
