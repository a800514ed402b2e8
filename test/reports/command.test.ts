import { readFileSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import ExcelJS from "exceljs";
import { expect, test } from "vitest";
import { weekdays } from "../attendance/support.ts";
import { project, write } from "../support/cli.ts";
import { csv } from "../support/trust.ts";

const workbookAt = (place, name) => new ExcelJS.Workbook().xlsx.readFile(join(place.dir, name));

test("names are found through hashed UPNs, and go only into a file that is its owner's", async () => {
  const rows = weekdays("2026-11-02", "2026-11-06").flatMap((day) => [
    `A888400025010,=Quillfeather,Ada,7,${day},O,O`,
    `A888400025011,Zed,Bo,7,${day},/,/`,
  ]);
  const place = project({ "register.csv": csv("UPN,Surname,Forename,Year,Date,AM,PM", rows) });
  await place.succeed("run", "attendance-weekly", "--data", "register.csv", "--param", "today=2026-12-20");
  const pack = ["report", "attendance-weekly", "--out", "pack.xlsx"];
  const said = await place.succeed(...pack, "--param", "names=true");

  const alerts = (await workbookAt(place, "pack.xlsx")).getWorksheet("Alerts");
  expect(alerts.getRow(3).values.slice(2, 8)).toEqual([
    "Y7",
    "=Quillfeather, Ada",
    expect.not.stringContaining("8884000"),
    "At the penalty notice threshold",
    10,
    new Date("2026-11-02"),
  ]);
  expect(statSync(join(place.dir, "pack.xlsx")).mode & 0o777).toBe(0o600);
  const stored = readdirSync(place.warehouse, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const texts = stored.map((entry) => readFileSync(join(entry.parentPath, entry.name), "latin1"));
  expect([...texts, said.stdout, said.stderr].filter((text) => text.includes("Quillfeather"))).toEqual([]);

  // Without names, the source is not needed at all.
  rmSync(join(place.dir, "register.csv"));
  expect((await place.attempt(...pack, "--param", "names=true")).stderr).toMatch(/register\.csv.*--data/s);
  await place.succeed(...pack);
  expect((await workbookAt(place, "pack.xlsx")).getWorksheet("Alerts").getRow(2).values).not.toContain("Name");
});

const OWN = `
import { definePipeline, pl, z } from "rollcall-etl";
export default definePipeline({
  name: "own",
  description: "Two numbers",
  reportParams: z.object({ top: z.number().default(2) }),
  report: () => ({ title: "Own", page: () => [] }),
  workbook: (tables, { params }) => [{ name: "Numbers", rows: tables("numbers").head(params.top) }],
})
  .task("make", { run: () => pl.DataFrame({ n: [1.5, 2.5] }) })
  .persist("make", { name: "numbers", grain: "number", key: ["n"], columns: { n: ["number", "It"] } });
`;

test("any pipeline can have a workbook, and a report replaces an earlier report but no other file", async () => {
  const place = project({ "own.ts": OWN });
  expect((await place.attempt("report", "student-change")).stderr).toContain("rollcall run student-change");
  await place.succeed("run", "own.ts");
  await place.succeed("report", "own", "--out", "own.xlsx", "--param", "top=1");
  expect((await workbookAt(place, "own.xlsx")).getWorksheet("Numbers").getColumn(1).values.slice(1)).toEqual([
    "n",
    1.5,
  ]);
  await place.succeed("report", "own");
  await place.succeed("report", "own");
  write(place.dir, { "mine.html": "precious" });
  await (await workbookAt(place, "own.xlsx")).xlsx.writeFile(join(place.dir, "edited.xlsx"));
  for (const name of ["mine.html", "edited.xlsx"])
    expect((await place.attempt("report", "own", "--out", name)).code).toBe(1);
});
