import { strToU8, zipSync } from "fflate";
import { pl } from "rollcall-etl";
import { describe, expect, test } from "vitest";
import { FACT, folderOf, read, refusalOf, registers } from "./read.ts";
import { byDay, csv, during, invent, long, register, xlsx } from "./school.ts";

const school = invent();
const marks = (part = school) => long(part, "Pupil ID,Date,Session,Mark");
const declared = (key = "id") =>
  long(school, "organisationkey,studentkey,Date,Session,Mark", ({ pupil, date, half, mark }) => [
    "s",
    pupil[key],
    date,
    half,
    mark,
  ]);
const roll = (header = "Pupil ID", key = "id") => [
  [header, "Gender", "NC Year", "FSM"],
  ...school.pupils.map((pupil) => [pupil[key], pupil.sex, pupil.year, "Y"]),
];
const [september, october] = ["-09-", "-10-"].map((month) => during(school, (date) => date.includes(month)));
const zipOf = (files) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, body]) => [name, Array.isArray(body) ? strToU8(csv(body)) : body]),
    ),
  );
const parquetOf = ([header, ...rows]) =>
  pl.DataFrame(Object.fromEntries(header.map((name, i) => [name, rows.map((row) => row[i])]))).writeParquet();
const keysOf = (rows) => [...new Set(rows.map(({ studentkey }) => studentkey))].sort();
const expectSchool = ({ sessions }) => expect(registers(sessions)).toEqual(registers(school.sessions));

describe("--data", () => {
  test.each([
    ["marks.csv", marks()],
    ["marks", marks()],
    ["marks.parquet", parquetOf(marks())],
    [
      "marks.jsonl",
      school.sessions
        .map(({ pupil, date, half, mark }) => `${JSON.stringify({ pupilId: pupil.id, date, period: half, mark })}\n`)
        .join(""),
    ],
  ])("may be the one file %s, which is then one school", async (data, body) => {
    const found = await read({ [data]: body, "other.csv": marks() }, { data });
    expectSchool(found);
    expect(found.sessions[0].organisationkey).toBe("school");
    expect(found.warnings).toEqual([]);
  });

  test("may be a zip, of files with any names or of a folder with the declared ones", async () => {
    const clutter = { "__MACOSX/._a.csv": [["x"]] };
    const loose = await read(
      { "e.zip": zipOf({ "a.xlsx": await xlsx({ One: marks() }), "b.csv": roll(), ...clutter }) },
      { data: "e.zip" },
    );
    const named = await read({
      "e.zip": zipOf({ [`e/${FACT}/1.parquet`]: parquetOf(declared()), "e/dim_StudentExtended.csv": roll() }),
    });
    for (const found of [loose, named]) {
      expectSchool(found);
      expect(keysOf(found.rows.dim_StudentExtended)).toEqual(keysOf(found.sessions));
    }
  });

  test("is not read twice for a zip that lies beside its contents", async () => {
    const found = await read({ "a.csv": marks(), "a.zip": zipOf({ "a.csv": marks() }) });
    expectSchool(found);
    expect(found.warnings).toEqual([expect.stringMatching(/^a.zip was not read/)]);
  });

  test("may be a folder that holds only a zip, for a source with no name", async () => {
    const sources = { all: { columns: { Mark: { type: "text" } } } };
    const { rows, warnings } = await read({ "e.zip": zipOf({ "data/a.csv": marks() }) }, { sources });
    expect([rows.all.length, rows.all[0].file, warnings]).toEqual([80, "e.zip/data/a.csv", []]);
  });

  test("refuses a zip whose entry points outside it", async () => {
    expect(await refusalOf({ "e.zip": zipOf({ "../a.csv": marks() }) }, { data: "e.zip" })).toMatch(
      /points outside the zip/,
    );
  });

  test("may be one workbook with a sheet for each source", async () => {
    const found = await read({ "a.xlsx": await xlsx({ Pupils: roll(), Marks: marks() }) }, { data: "a.xlsx" });
    expectSchool(found);
    expect(found.rows.dim_StudentExtended).toHaveLength(4);
  });

  test("reads a sheet that runs on from a full one", async () => {
    expectSchool(await read({ "a.xlsx": await xlsx({ One: marks().slice(0, 30), Two: marks().slice(30) }) }));
  });

  test("says so when there is nothing at it", async () => {
    expect(await refusalOf({}, { data: "marks.csv" })).toMatch(/marks.csv \(it is not there\)/);
  });
});

describe("files are matched by their columns", () => {
  test("and the run says what it took for what, and what it left", async () => {
    const { notes, warnings } = await read({
      "a.csv": marks(),
      "b.csv": roll(),
      "c.csv": [
        ["Room", "Seats"],
        ["A1", 30],
      ],
    });
    expect(notes).toEqual([
      `Read a.csv as ${FACT}, taking "school" for organisationkey, Pupil ID for studentkey.`,
      "Read b.csv as dim_StudentExtended, taking Pupil ID for studentkey, NC Year for Current_NC_Year, FSM for Free_School_Meals, Gender for Sex.",
    ]);
    expect(warnings).toEqual(["c.csv was not read, because its columns fit no source."]);
  });

  test("but several with no school could be months or schools", async () => {
    expect(await refusalOf({ "a.csv": marks(september), "b.csv": marks(october) })).toMatch(
      /a.csv, b.csv have no column organisationkey.*months or schools/,
    );
    expectSchool(await read({ "school=Oak/a.csv": marks(september), "school=Oak/b.csv": marks(october) }));
  });

  test("and one that nearly fits, or cannot be opened, is never left out in silence", async () => {
    const good = { "school=Oak/a.csv": marks(september) };
    const unlabelled = register(october, [(date) => [`${date} 1st`, `${date} 2nd`]], {
      left: { "Pupil ID": "id", Year: "year" },
    });
    expect(await refusalOf({ ...good, "school=Oak/b.csv": long(october, "Pupil ID,Date,Session,Makr") })).toMatch(
      /b.csv has no column Mark \(nearest: Makr\)/,
    );
    expect(await refusalOf({ ...good, "school=Oak/b.csv": unlabelled })).toMatch(/b.csv has no column Date/);
    expect(await refusalOf({ ...good, "b.xlsx": "PK\x03\x04 cut short" })).toMatch(/b.xlsx is cut short/);
  });

  test("and one message lists every problem, and points to inspect", async () => {
    const files = {
      "a.csv": long(september, "Pupil ID,When,Session,Mark"),
      "b.csv": long(october, "Pupl ID,Date,Session,Mark"),
    };
    expect((await refusalOf(files, { pipeline: "p" })).split("\n")).toEqual([
      expect.stringMatching(/^a.csv has no column Date \(nearest: When\)/),
      expect.stringMatching(/^b.csv has no column studentkey \(nearest: Pupl ID\)/),
      expect.stringMatching(/months or schools/),
      expect.stringMatching(/rollcall inspect p --data \//),
    ]);
  });
});

describe("an export with the declared names", () => {
  test("is left to its jobs unseen, which still know other spellings", async () => {
    const found = await read({
      [`${FACT}/1.parquet`]: parquetOf(declared()),
      [`${FACT}/2.csv`]: declared(),
      "dim_Student.csv": roll(),
    });
    expect(
      Object.values(found.files)
        .flat()
        .map(({ layout }) => layout),
    ).toEqual([undefined, undefined, undefined]);
    expect(found.rows.dim_Student[0]).toMatchObject({ studentkey: "5200", Sex: "M", Current_NC_Year: "7" });
    expect(found.notes).toEqual([expect.stringMatching(/^Read dim_Student, taking Pupil ID for studentkey/)]);
  });

  test("takes the exact name over any other, and only warns of two others that tie", async () => {
    const extra = (row, i) => [...row, ...(i ? ["x", "O", "Y", "N"] : ["Pupil ID", "Mark Code", "FSM", "Free Meals"])];
    const found = await read({ [`${FACT}.csv`]: declared().map(extra) });
    expectSchool(found);
    expect(found.sessions[0]).not.toHaveProperty("Free_School_Meals");
    expect(found.warnings).toContainEqual(
      expect.stringMatching(/FSM \(column H\) and Free Meals \(column I\).*neither was read/),
    );
  });
});

describe("keys", () => {
  const both = long(school, "UPN,Pupil ID,Name,Date,Session,Mark", ({ pupil, date, half, mark }) => [
    pupil.upn,
    pupil.id,
    pupil.name,
    date,
    half,
    mark,
  ]);
  const hashed = Array(4).fill(expect.stringMatching(/^h[\da-f]{20}$/));

  test("are the school's own ids where it has them", async () => {
    expect(keysOf((await read({ "a.csv": both })).sessions)).toEqual(["5200", "5203", "5206", "5209"]);
  });

  test("are UPNs where only that lets the files meet, but never names", async () => {
    const byUpn = await read({ "a.csv": both, "b.csv": roll("UPN", "upn") });
    expect(keysOf(byUpn.sessions)).toEqual(hashed);
    expect(keysOf(byUpn.rows.dim_StudentExtended)).toEqual(keysOf(byUpn.sessions));
    const byName = await read({ "a.csv": both, "b.csv": roll("Name", "name") });
    expect(byName.warnings).toEqual(["b.csv was not read, because it gives studentkey by name, and a.csv by id."]);
  });

  test("of different kinds in two registers are refused", async () => {
    const files = { "school=a/1.csv": marks(september), "school=a/2.csv": byDay(october) };
    expect(await refusalOf(files)).toMatch(/2.csv gives studentkey by UPN, and school=a\/1.csv by id/);
  });

  test.each([
    [
      "a.csv",
      long(school, "Pupil ID,Date,Session,Mark", ({ pupil, date, half, mark }, i) => [
        i % 2 ? pupil.upn : ` ${pupil.upn.toLowerCase()}`,
        date,
        half,
        mark,
      ]),
    ],
    [`${FACT}.csv`, declared("upn")],
    [`${FACT}.parquet`, parquetOf(declared("upn"))],
  ])("are hashed in %s for being UPNs, whatever their column is called", async (name, body) => {
    expect(keysOf((await read({ [name]: body })).sessions)).toEqual(hashed);
  });

  test("are hashed names as a last resort, with a warning, however a name is laid out", async () => {
    const under = (header, cells) =>
      read({
        "a.csv": long(school, `${header},Date,Session,Mark`, ({ pupil, date, half, mark }) => [
          ...cells(pupil),
          date,
          half,
          mark,
        ]),
      });
    const whole = await under("Student", ({ name }) => [name]);
    const parts = await under("Surname,Forename", ({ surname, forename }) => [surname.toUpperCase(), forename]);
    expect(keysOf(whole.sessions)).toEqual(hashed);
    expect(keysOf(parts.sessions)).toEqual(keysOf(whole.sessions));
    expect(whole.warnings).toEqual([expect.stringMatching(/told apart by name/)]);
  });
});

test("a Delta table is matched by its columns, less its removed files", async () => {
  const [header] = marks();
  const [live, removed] = [parquetOf(marks()), parquetOf(marks().slice(0, 3))];
  const fields = header.map((name) => ({ name, type: "string", nullable: true, metadata: {} }));
  const actions = [
    { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
    { metaData: { schemaString: JSON.stringify({ type: "struct", fields }), partitionColumns: [] } },
    { add: { path: "live.parquet", size: live.length, partitionValues: {} } },
  ];
  const log = actions.map((action) => `${JSON.stringify(action)}\n`).join("");
  const folder = folderOf({
    "t/live.parquet": live,
    "t/removed.parquet": removed,
    [`t/_delta_log/${"0".repeat(20)}.json`]: log,
  });
  for (const data of ["", "t"]) expectSchool(await read(folder, { data }));
});
