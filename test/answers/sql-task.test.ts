import { expect, test } from "vitest";
import { sqlOverFrames } from "../../src/analysis/sql/task.ts";
import { frameOf } from "../../src/support/frames.ts";

const weekly = frameOf({ school: "text", week: "date", present: "integer" }, [
  { school: "Ann O'Leary", week: 19968, present: 3 },
  { school: "Ann O'Leary", week: 19975, present: 4 },
  { school: "B", week: 19975, present: null },
]);
const ask = (sql, params = {}) => sqlOverFrames(sql, { "facts.weekly": weekly }, (name) => params[name]);
const records = (frame) => JSON.parse(frame.writeJSON({ format: "json" }).toString());

test("gives sums, decimals and dates in the types that a table has", async () => {
  const frame =
    await ask(`SELECT sum(present) AS total, sum(present) * 1.1 AS more, date_trunc('month', min(week)) AS month,
    min(week) + INTERVAL 9 HOUR AS bell, 1.1::FLOAT AS single, [1] AS list FROM facts.weekly; -- done`);
  expect(frame.dtypes.map(({ variant }) => variant)).toEqual([
    "Int64",
    "Float64",
    "Date",
    "String",
    "Float64",
    "String",
  ]);
  expect(records(frame)).toEqual([
    { total: 7, more: 7.7, month: "2024-09-01", bell: "2024-09-02 09:00:00", single: 1.1, list: "[1]" },
  ]);
});

test("binds the parameters that it uses, and asks for no other", async () => {
  const params = { school: "Ann O'Leary", from: "2024-09-03", least: 3.5, among: [4, 5], none: [], big: 2 ** 40 };
  const asked = [];
  const frame = await sqlOverFrames(
    `SELECT present, $big AS big, '$unused' AS text FROM "facts.weekly"
     WHERE school = $school AND week >= $from AND present > $least AND present IN $among AND present NOT IN $none AND school NOT IN $none`,
    { "facts.weekly": weekly },
    (name) => (asked.push(name), params[name]),
  );
  expect(records(frame)).toEqual([{ present: 4, big: 2 ** 40, text: "$unused" }]);
  expect(asked.sort()).toEqual(Object.keys(params).sort());
});

test.each([
  ["SELECT 1; SELECT 2", /Only one SELECT/],
  ["DROP VIEW facts.weekly", /Only one SELECT/],
  ["SELECT 1\nFORM x y", /mistake on line 2/],
  ["FROM facts.wekly", /no table .*wekly. Choose from: facts.weekly/],
  ["SELECT presnt FROM facts.weekly", /no column presnt. Did you mean present/],
  [`FROM read_text('${import.meta.filename}')`, /can reach only its own tables/],
  ["SELECT current_date", /Use \$today/],
  ["SELECT 9223372036854775807::HUGEINT + 1", /out of range/],
  ["SELECT school::INT FROM facts.weekly", /^(?!.*Leary).*Could not convert/],
  ["SELECT school::DATE FROM facts.weekly", /^(?!.*Leary).*invalid date/],
])("refuses %s", async (sql, message) => {
  await expect(ask(sql)).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});
