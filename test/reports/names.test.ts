import { expect, test } from "vitest";
import attendance from "../../pipelines/attendance-weekly.ts";
import { reopenSource } from "../../src/sources/reopen.ts";
import { lookUpNames } from "../../tasks/attendance-weekly/report/workbook/names.ts";
import { scratch, write } from "../support/cli.ts";
import { csv, sessions } from "../support/trust.ts";

const UUID = "552ceb38-7ae5-40d8-ff85-6c1fb3c02636";

async function namesOf(students, pupils) {
  const dataDir = write(scratch(), {
    "fact_AttendanceSession.csv": sessions("A,1,2026-11-02,AM,/"),
    "dim_Student.csv": students,
  });
  const warnings = [];
  const at = {
    pipeline: attendance.name,
    dataDir,
    params: {},
    warehouse: scratch(),
    warn: (message) => warnings.push(message),
  };
  const wanted = pupils.map(([organisationkey, studentkey]) => ({ organisationkey, studentkey }));
  const names = await lookUpNames(wanted, {
    ...at,
    openSource: (name, extra) => reopenSource(attendance.sources, name, extra, at),
  });
  return { names: pupils.map((pupil) => names.get(JSON.stringify(pupil))), warnings };
}

test("a key that two schools use never gets the other child's name", async () => {
  const students = csv("organisationkey,studentkey,Sex,Forename,Surname", [
    "A,1001,F,Ada,Ash",
    "B,1001,M,Ben,Birch",
    `B,${UUID},F,Mo,Mover`,
  ]);
  const { names, warnings } = await namesOf(students, [
    ["A", "1001"],
    ["B", "1001"],
    ["C", "1001"],
    ["A", UUID],
  ]);
  expect(names).toEqual(["Ash, Ada", "Birch, Ben", undefined, "Mover, Mo"]);
  expect(warnings).toEqual([expect.stringContaining("for 1 of the 4 pupils listed")]);
});

test("nor does one that a list with no schools gives to two children", async () => {
  const { names } = await namesOf(csv("studentkey,Sex,Name", ["1,F,Ada Ash", "1,M,Ben Birch", "2,F,Cy Cedar"]), [
    ["A", "1"],
    ["A", "2"],
  ]);
  expect(names).toEqual([undefined, "Cy Cedar"]);
});
