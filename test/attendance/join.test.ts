import { frameOf } from "rollcall-etl";
import { expect, test } from "vitest";
import { SCHOOL_TYPES } from "../../tasks/attendance-weekly/ingest/schools.ts";
import { joinDimensions } from "../../tasks/attendance-weekly/join/dimensions.ts";
import { DETAIL_TYPES } from "../../tasks/attendance-weekly/pupils.ts";
import { DAY_TYPES, PUPIL_TYPES } from "../../tasks/attendance-weekly/validate/outline.ts";

function rostersWith(sizes) {
  const pupils = Object.entries(sizes).flatMap(([school, length]) =>
    Array.from({ length }, (_, i) => ({
      school,
      organisationkey: school,
      studentkey: `a key too long to be inlined ${school}${i}`,
      copies: 1,
      level: i % 7,
      firstDay: 19_500,
      lastDay: 19_600,
    })),
  );
  const days = Object.keys(sizes).map((organisationkey) => ({
    organisationkey,
    day: 19_500,
    sessions: 1,
    isSchoolDay: true,
  }));
  const dimension = frameOf({ school: "text", studentkey: "text", copies: "integer", ...DETAIL_TYPES }, pupils);
  const joined = joinDimensions(
    frameOf(PUPIL_TYPES, pupils),
    frameOf(DAY_TYPES, days),
    { students: dimension, extended: dimension },
    frameOf({ ...SCHOOL_TYPES, copies: "integer" }, []),
    frameOf({ day: "integer", year: "integer", term: "text" }, []),
    { params: {} },
  );
  return (school) => joined.get(school).roster.rechunk().writeIPC();
}

test("a new pupil at one school changes no byte of another's roster, so that school is not redone", () => {
  const [before, after] = [rostersWith({ A: 300, B: 300 }), rostersWith({ A: 301, B: 300 })];
  expect([after("A").equals(before("A")), after("B").equals(before("B"))]).toEqual([false, true]);
});
