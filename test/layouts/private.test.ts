// Whole runs on a file with names and UPNs in it, and the commands that read it again.
import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readRecords } from "rollcall-etl";
import { expect, test } from "vitest";
import { reopenSource } from "../../src/sources/reopen.ts";
import { sources } from "../../tasks/attendance-weekly/ingest/sources.ts";
import { NAME_COLUMNS } from "../../tasks/attendance-weekly/ingest/vocabulary.ts";
import { jobsIn, project, scratch } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";
import { FACT, folderOf, read } from "./read.ts";
import { byDay, csv, invent, long } from "./school.ts";

const NAME = "attendance-weekly";
const school = invent();
const { pupils } = school;
const [ada, bram] = pupils;
const personal = new RegExp(pupils.flatMap(({ upn, surname }) => [upn, surname]).join("|"), "i");

const messy = csv([
  ...byDay(school),
  [ada.upn, ada.surname, ada.forename, 7, "M", "06/10/2025", "7", "7"],
  // Rows that have slipped, so that a name or a UPN is under another heading.
  [bram.upn, bram.surname, bram.forename, ada.surname, "F", bram.upn, bram.surname, bram.name],
  ["Total", "", "", "", "", "", 40, 40],
]);

test("a run keeps no name or UPN, and a mapping file counts in its cache's keys", async () => {
  const place = project({ "data/marks.csv": messy });
  const args = ["run", NAME, "--data", "data/marks.csv", "--param", "maxQuarantinePercent=50"];
  const { stdout, stderr } = await place.succeed(...args);
  expect(stdout + stderr).toMatch(/UPN \(hashed\) for studentkey/);
  const quarantine = await rowsOf(place.warehouse, "attendance_quarantine");
  expect(quarantine).toHaveLength(4);
  const quality = await rowsOf(place.warehouse, "attendance_quality");
  const tables = await Promise.all(
    readdirSync(place.warehouse)
      .filter((name) => /^[a-z]/.test(name))
      .map((name) => rowsOf(place.warehouse, name)),
  );
  expect(JSON.stringify(quality)).toMatch(/rows_set_aside/);
  const stored = readdirSync(place.warehouse, { recursive: true })
    .map((path) => join(place.warehouse, path))
    .filter((path) => statSync(path).isFile());
  expect(
    [stdout, stderr, JSON.stringify(tables), ...stored.map((path) => readFileSync(path, "utf8"))].filter((text) =>
      personal.test(text),
    ),
  ).toEqual([]);
  expect(statSync(join(place.warehouse, "_key-secret")).mode & 0o777).toBe(0o600);

  expect(jobsIn(await place.json(...args), "done")).toEqual([]);
  writeFileSync(join(place.dir, "data/rollcall.yaml"), `sources: { ${FACT}: { values: { Mark: { 7: I } } } }`);
  await place.succeed(...args);
  expect(await rowsOf(place.warehouse, "attendance_quarantine")).toHaveLength(2);
});

test("a hash depends on the warehouse's secret, or on the one that is given", async () => {
  const folder = folderOf({ "a.csv": byDay(school) });
  const keyIn = async (warehouse) => (await read(folder, { warehouse })).sessions[0].studentkey;
  const [first, second, third] = [scratch(), scratch(), scratch()];
  const key = await keyIn(first);
  expect(await keyIn(first)).toBe(key);
  expect(await keyIn(second)).not.toBe(key);
  process.env.ROLLCALL_KEY_SECRET = readFileSync(join(first, "_key-secret"), "utf8").trim();
  try {
    expect([await keyIn(third), readdirSync(third)]).toEqual([key, []]);
  } finally {
    delete process.env.ROLLCALL_KEY_SECRET;
  }
});

test("names are looked up against a run's keys, through hashed UPNs or in a list that no run reads", async () => {
  const warehouse = scratch();
  const namesIn = async (dataDir, source) => {
    const reopened = await reopenSource(sources, source, NAME_COLUMNS, {
      pipeline: NAME,
      dataDir,
      params: {},
      warehouse,
      warn: expect.unreachable,
    });
    return (await readRecords(reopened)).map(({ values }) => values);
  };
  const wide = folderOf({ "a.csv": byDay(school) });
  const { sessions } = await read(wide, { warehouse });
  expect((await namesIn(wide, FACT))[0]).toEqual({
    organisationkey: "school",
    studentkey: sessions[0].studentkey,
    Surname: "Abara",
    Forename: "Ada",
  });
  const listed = folderOf({
    "a.csv": long(school, "Pupil ID,Date,Session,Mark"),
    "b.csv": [
      ["Pupil ID", "Name"],
      [ada.id, ada.name],
    ],
  });
  expect(await namesIn(listed, "dim_Student")).toEqual([{ studentkey: "5200", Name: "Abara, Ada" }]);
  expect(await namesIn(listed, FACT)).toEqual([]);
});

test("inspect shows every problem at once, names nobody, and changes nothing unless asked", async () => {
  const place = project({
    "data/marks.csv": messy,
    "data/late.csv": csv(long(school, "Pupil ID,Dtae,Session,Mark")),
    "data/nameless.csv": csv(byDay(school).slice(1)),
  });
  const { stdout } = await place.succeed("inspect", NAME, "--data", "data");
  expect(stdout).toMatch(/marks.csv +84 rows, and 1 set aside +2025-09-22 to 2025-10-06/);
  expect(stdout).toMatch(/Date +NOT FOUND. Nearest: Dtae/);
  expect(stdout).toMatch(/Unknown values of Mark:\n +7 +2 rows +first in marks.csv, row 42\n +\(withheld\) +2 rows/);
  expect(stdout).toMatch(/months or schools/);
  expect(stdout).not.toMatch(personal);
  expect([existsSync(place.warehouse), readdirSync(join(place.dir, "data")).length]).toEqual([false, 3]);

  const args = ["inspect", NAME, "--data", "data/marks.csv", "--write"];
  await place.succeed(...args);
  const path = join(place.dir, "data/rollcall.yaml");
  const starter = readFileSync(path, "utf8");
  expect(starter).not.toMatch(personal);
  writeFileSync(path, starter.replace("# '7': MEANT", "'7': I"));
  const { sessions } = await read(place.dir, { data: "data/marks.csv" });
  expect(sessions.filter(({ Date: date }) => date === "2025-10-06").map(({ Mark }) => Mark)).toEqual(["I", "I"]);
  expect(await place.attempt(...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(/left as it is/) });
});
