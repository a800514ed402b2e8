import { join } from "node:path";
import { expect, test } from "vitest";
import { FACT, folderOf, read, refusalOf, registers } from "./read.ts";
import { DAYS, british, byWeek, during, invent, long, register, xlsx } from "./school.ts";

const school = invent();
const marks = (part = school) => long(part, "Pupil ID,Date,Session,Mark");
const [september, october] = ["-09-", "-10-"].map((month) => during(school, (date) => date.includes(month)));
const mapping = (settings) => `sources:\n  ${FACT}:\n${settings.replace(/^/gm, "    ")}\n`;
const schoolsOf = ({ sessions }) => [...new Set(sessions.map(({ organisationkey }) => organisationkey))];
const cellsWith =
  (change) =>
  ({ pupil, date, half, mark }) =>
    change([pupil.id, date, half, mark], pupil);
const numbered = DAYS.flatMap((_, day) => [`D${day}a`, `D${day}b`]);
const weekColumns = numbered.map((name, i) => `${name}: { weekday: ${DAYS[i >> 1]}, Session: ${i % 2 ? "PM" : "AM"} }`);

test.each([
  [
    "names columns",
    long(school, "Wer,Wann,Teil,Zeichen"),
    "columns: { studentkey: Wer, Date: Wann, Session: teil, Mark: column D }",
  ],
  ["names a key by its letter", long(school, "Wer,Date,Session,Mark"), "columns: { studentkey: column A }"],
  [
    "reads a file with no header",
    marks().slice(1),
    "headerRow: 0\ncolumns: { studentkey: column A, Date: column B, Session: column C, Mark: column D }",
  ],
  ["says which row is the header", [["Pupil ID", "Date", "Session", "Mark", "Year"], ...marks()], "headerRow: 2"],
  [
    "settles a tie",
    long(
      school,
      "Pupil ID,Date,Session,Mark,Student ID",
      cellsWith((cells) => [...cells, 1]),
    ),
    "columns: { studentkey: Pupil ID }",
  ],
  [
    "overrules the exact name",
    long(
      school,
      "Pupil ID,Date,Session,Real,Mark",
      cellsWith((cells) => [...cells, "O"]),
    ),
    "columns: { Mark: Real }",
  ],
  [
    "joins columns",
    long(school, "Pupil ID,D,M,Y,Session,Mark", ({ pupil, date, half, mark }) => [
      pupil.id,
      ...date.split("-").reverse(),
      half,
      mark,
    ]),
    "columns: { Date: [D, M, Y] }",
  ],
  [
    "replaces values",
    long(school, "Pupil ID,Date,Session,Mark", ({ pupil, date, half, mark }) => [
      pupil.id,
      date,
      half === "AM" ? 1 : 2,
      { I: "7", N: "No reason" }[mark] ?? mark,
    ]),
    "values:\n  Mark: { 7: I, no reason: N }\n  Session: { 1: AM, 2: PM }",
  ],
  [
    "unfolds columns by name",
    byWeek(school, "Week Commencing", numbered),
    `unfold:\n  columns: { ${weekColumns.join(", ")} }`,
  ],
  ["orders columns that share a heading", register(school, [(date) => [date, date]]), "unfold: { order: [AM, PM] }"],
  [
    "dates headings that have no year",
    register(school, [(date) => [british(date).slice(0, 5), ""], () => ["AM", "PM"]]),
    "unfold: { from: 2025-09-01 }",
  ],
])("a mapping file %s", async (_, rows, settings) => {
  const { sessions } = await read({ "a.csv": rows, "rollcall.yaml": mapping(settings) }, { data: "a.csv" });
  expect(registers(sessions)).toEqual(registers(school.sessions));
});

test("it chooses files, and gives constants from a file's, a folder's or a sheet's name", async () => {
  const files = { "north/Oak 2025.csv": marks(september), "south/Elm 2025.csv": marks(october), "old.csv": marks() };
  const under = (constant) =>
    read({
      ...files,
      "rollcall.yaml": `${mapping(`files: "*2025.csv"\nconstants: { organisationkey: ${constant} }`)}ignore: old.csv`,
    });
  expect(schoolsOf(await under("007"))).toEqual(["007"]);
  expect(schoolsOf(await under("{ from: folder }"))).toEqual(["north", "south"]);
  const byFile = await under("{ from: file, pattern: '^(\\w+) ' }");
  expect([schoolsOf(byFile), byFile.warnings]).toEqual([["Oak", "Elm"], []]);
  const book = await xlsx({ Oak: marks(), Elm: marks() });
  expect(
    schoolsOf(
      await read({ "a.xlsx": book, "rollcall.yaml": mapping("constants: { organisationkey: { from: sheet } }") }),
    ),
  ).toEqual(["Oak", "Elm"]);
});

test("it has a rule for each kind of file", async () => {
  const rules = "- files: '*.csv'\n  constants: { organisationkey: Oak }\n- files: b.csv\n  columns: { Mark: Zeichen }";
  const { sessions } = await read({
    "a.csv": marks(september),
    "b.csv": long(october, "Pupil ID,Date,Session,Zeichen"),
    "rollcall.yaml": mapping(rules),
  });
  expect(registers(sessions)).toEqual(registers(school.sessions));
});

test("it leaves rows out by any column, and they are counted", async () => {
  const rows = long(
    school,
    "Pupil ID,Date,Session,Mark,Roll",
    cellsWith((cells, { id }) => [...cells, id === 5200 ? "Guest pupil" : "Main"]),
  );
  const settings = "leaveOut:\n  - Roll: guest*\n  - { Date: 22/09/2025, Session: PM }";
  const { sessions, setAside } = await read({ "a.csv": rows, "rollcall.yaml": mapping(settings) });
  expect([sessions.length, setAside]).toEqual([57, 23]);
});

test("it replaces values in an export with the declared names, and --map may be anywhere", async () => {
  const rows = [
    ["organisationkey", "studentkey", "Date", "Session", "Mark"],
    ["s", 1, "2025-09-22", "AM", 7],
  ];
  const mapFile = join(folderOf({ "m.yaml": mapping("values: { Mark: { 7: I } }") }), "m.yaml");
  const { sessions, asRead } = await read({ [`${FACT}.csv`]: rows, "rollcall.yaml": "not: [read" }, { mapFile });
  expect([sessions[0].Mark, asRead.at(-1)]).toEqual(["I", "7"]);
});

test("a column of UPNs or names is hashed even when it is mapped as the key", async () => {
  for (const [field, column] of [
    ["upn", "Wer"],
    ["name", "Wer"],
    ["surname", "{ from: Wer, as: name }"],
  ]) {
    const rows = long(
      school,
      "Wer,Date,Session,Mark",
      cellsWith((cells, pupil) => cells.with(0, pupil[field])),
    );
    const { sessions } = await read({ "a.csv": rows, "rollcall.yaml": mapping(`columns: { studentkey: ${column} }`) });
    expect(sessions[0].studentkey).toMatch(/^h[\da-f]{20}$/);
  }
});

test.each([
  ["sources:\n\tx: 1", /rollcall.yaml, line 2: .*Indent with spaces/],
  ["sources:\n  fact_Attendance: {}", /line 2: fact_Attendance is not a source. Did you mean fact_AttendanceSession/],
  [
    mapping("colums: {}\nheaderRow: top"),
    /line 3: colums is not a setting here.*\n.*line 4: headerRow must be a row's number/,
  ],
  [
    mapping("columns:\n  Marc: Code\nvalues:\n  Mark:\n    7: Ill"),
    /line 4: Marc is not a column.*Mark.*\n.*line 7: .*Ill, which is not a known value of Mark/,
  ],
  [mapping("files: *.csv"), /line 3: a value that starts with \* needs quotes/],
  [mapping("columns: { Mark: Zeichen }"), /a.csv has no column Zeichen, which the mapping file takes for Mark/],
  [mapping("files: b.csv"), /Looked for b.csv, as .*rollcall.yaml says/],
  [mapping("leaveOut: { Roll: Guest }"), /a.csv has no column Roll, which the mapping file leaves rows out by/],
])("a fault in it is refused by place: %#", async (text, message) => {
  expect(await refusalOf({ "a.csv": marks(), "rollcall.yaml": text })).toMatch(message);
});
