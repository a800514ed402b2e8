import { join } from "node:path";
import { expect, test } from "vitest";
import { jobsIn, pathWithoutRedis, project } from "../support/cli.ts";
import { rowsOf } from "../support/duck.ts";
import { deltaTable, field, metaData, protocol, remove, without } from "../delta/table.ts";

const texts = (names) => Object.fromEntries(names.split(" ").map((name) => [name, "string"]));

test("an export of five Delta tables is read as their logs say, and follows each commit", async () => {
  // Far from UTC, where a date that passed through local time would move.
  const place = project({}, { TZ: "America/Los_Angeles", PATH: pathWithoutRedis() });
  const open = (name) => deltaTable(join(place.dir, "lake", name));
  async function dimension(name, columns, select) {
    const table = open(name);
    const [stale, live] = [await table.file("0.parquet", select("old")), await table.file("1.parquet", select("new"))];
    table.commit(protocol(), metaData(columns), stale);
    table.commit(remove(stale), live);
  }
  await dimension(
    "dim_Organisation",
    texts("organisationkey Organisation_Name"),
    (age) => `SELECT unnest(['A/1', 'B']) AS organisationkey, '${age} name' AS Organisation_Name`,
  );
  await dimension(
    "dim_Student",
    texts("studentkey Sex"),
    (age) => `SELECT 'p1' AS studentkey, '${age === "new" ? "F" : "M"}' AS Sex`,
  );
  await dimension(
    "dim_StudentExtended",
    texts("studentkey Year_Group"),
    (age) => `SELECT 'p1' AS studentkey, '${age === "new" ? 8 : 7}' AS Year_Group`,
  );
  await dimension(
    "dim_Date",
    { DateKey: "integer", ...texts("AcademicYear TermSession") },
    (age) => `SELECT 20240913 AS DateKey, '2024/2025' AS AcademicYear, '${age} term' AS TermSession`,
  );

  const facts = open("fact_AttendanceSession");
  const columns = Object.entries({ ...texts("organisationkey studentkey Session Mark"), Date: "date" });
  const start = [
    protocol("columnMapping", "deletionVectors"),
    metaData(
      columns.map(([name, type], index) => field(name, type, `c${index}`)),
      ["organisationkey"],
      { "delta.columnMapping.mode": "name" },
    ),
  ];
  const days = (marks) =>
    `SELECT 'p1' AS c1, 'AM' AS c2, mark AS c3, DATE '2024-09-08' + n::INT AS c4 FROM unnest([${[...marks].map((mark) => `'${mark}'`)}]) WITH ORDINALITY t(mark, n)`;
  const a = await facts.file("organisationkey=wrong/a.parquet", days("//IO"), { c0: "A/1" });
  const b = await facts.file("zz/b.parquet", days("/"), { c0: "B" });
  await facts.file("zz/uncommitted.parquet", days("OOOOO"), { c0: "B" });
  facts.commit(...start, a, b);

  const run = () => place.json("run", "attendance-weekly", "--data", "lake");
  const weekly = async () =>
    (await rowsOf(place.warehouse, "fact_attendance_weekly", "ORDER BY organisationkey")).map((row) =>
      ["organisationkey", "organisation_name", "year_group", "week_start", "term", "total_possible", "total_present"]
        .map((name) => row[name])
        .join(),
    );
  await run();
  expect(await weekly()).toEqual(["A/1,new name,Y8,2024-09-09,new term,4,2", "B,new name,Y8,2024-09-09,new term,1,1"]);
  expect(await rowsOf(place.warehouse, "dim_pupil")).toMatchObject([{ sex: "Female" }, { sex: "Female" }]);

  await facts.checkpoint([b, ...start], [a]);
  facts.forget(0);
  expect(jobsIn(await run(), "done").filter((job) => job.startsWith("ingest"))).toEqual([]);

  // No data file changes, but its rows do.
  facts.commit(remove(a), without(a, [1], facts));
  await run();
  expect(await weekly()).toEqual(["A/1,new name,Y8,2024-09-09,new term,3,1", "B,new name,Y8,2024-09-09,new term,1,1"]);

  facts.commit(protocol("columnMapping", "deletionVectors", "somethingNew"));
  const { code, stderr } = await place.attempt("run", "attendance-weekly", "--data", "lake");
  expect([code, stderr]).toEqual([1, expect.stringContaining("the reader feature somethingNew")]);
});
