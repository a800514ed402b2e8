// A file for one school's head.
import { strFromU8, unzipSync } from "fflate";
import { beforeAll, expect, test } from "vitest";
import attendance from "../../pipelines/attendance-weekly.ts";
import { FACT, marked, weekdays } from "../attendance/support.ts";
import { csv, sessions } from "../support/trust.ts";
import { inYears, keys, published, publishedWorkbook, taught } from "./support.ts";

const days = weekdays("2026-11-02", "2026-11-13");
const [own, second, third] = ["own-", "second-", "third-"].map((prefix) => keys(prefix, 6));
const absent = (mark, sessions) => () => ({ ...marked(mark, days, sessions), [days.at(-1)]: ["/", "-"] });

/** The other schools' absences always come to the same total. */
const trustWhere = (atSecond, atThird) =>
  published({
    [FACT]: sessions(
      ...taught("KEY-1", own, days, absent("O", 6)),
      ...taught("KEY-2", second, days, absent("G", atSecond)),
      ...taught("KEY-3", third, days, absent("G", atThird)),
    ),
    "dim_Organisation.csv": csv("organisationkey,Organisation_Name", [
      "KEY-1,St Anne’s",
      "KEY-2,Zelkova",
      "KEY-3,Zelkova",
    ]),
    ...inYears({ 7: own, 9: second }),
  });

let trust;
beforeAll(async () => (trust = await trustWhere(2, 8)));

async function workbookText(version, params) {
  const parts = unzipSync(await publishedWorkbook(attendance, version, params, { warn() {} }));
  return Object.keys(parts)
    .sort()
    .map((name) => strFromU8(parts[name]))
    .join();
}

test("its bytes do not depend on how any other school did", async () => {
  const other = await trustWhere(5, 5);
  expect(trust.html({ school: "KEY-1" })).toBe(other.html({ school: "KEY-1" }));
  expect(await workbookText(trust, { school: "KEY-1" })).toBe(await workbookText(other, { school: "KEY-1" }));
  expect(trust.html()).not.toBe(other.html());
});

test("it has the school's warnings and the trust's totals, and names no other school or pupil", async () => {
  const [html, workbook] = [trust.html({ school: "st anne's" }), await workbookText(trust, { school: "KEY-1" })];
  expect(html).toContain("St Anne’s: 6 sessions with no mark");
  expect(html).toContain("The whole trust, with 18 enrolments: attendance 71.9%");
  expect(html).not.toMatch(/Zelkova|KEY-[23]|(own|second|third)-\d/);
  expect(workbook).toContain("own-5");
  expect(workbook).not.toMatch(/Zelkova|KEY-[23]|(second|third)-\d/);
});

test("the trust's totals are left out where they would give away a few pupils elsewhere", async () => {
  const { page, sheets } = await published([...taught("A", own, days), ...taught("B", ["lone"], days, absent("I", 9))]);
  expect(Object.values(page({ school: "A" })).join()).not.toMatch(/whole trust/i);
  expect((await sheets({ school: "A" })).Summary.rows.map((row) => row.School)).toEqual(["Alder"]);
});

test.each([
  [{ school: "Zelkova" }, "could be Zelkova (key KEY-2); Zelkova (key KEY-3)"],
  [{ school: "St" }, 'There is no school "St"'],
  [{ school: "" }, 'There is no school ""'],
  [{ shcool: "KEY-1" }, "Did you mean school"],
  [{ names: "true" }, "holds no pupil's name"],
])("%j is refused", (params, message) => {
  expect(() => trust.html(params)).toThrow(message);
});

test("a pupil's key that has slipped into the school column does not become a school", async () => {
  const { html, page } = await published([...taught("A", own, days), "own-1,Ada,2026-11-02,,/"]);
  expect(html()).not.toContain("own-1");
  expect(page()["The state of the data"]).toContain("No marks that count: 1 school key with no name.");
});

test("a school that is left alone is not told of the one that has gone", async () => {
  const { html } = await published(taught("KEY-1", own, days), {}, trust);
  expect(html()).toContain("Zelkova: gone from the export");
  expect(html({ school: "KEY-1" })).not.toContain("Zelkova");
});
