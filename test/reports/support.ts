import { recordsOf } from "rollcall-etl";
import attendance from "../../pipelines/attendance-weekly.ts";
import { answerUnprompted } from "../../src/analysis/questions.ts";
import { textOf } from "../../src/report/cells.ts";
import { valuesTable } from "../../src/report/charts/values.ts";
import { publishedPage, publishedWorkbook } from "../../src/report/published.ts";
import { attends, count } from "../attendance/support.ts";

export { publishedPage, publishedWorkbook };

/** The keys `prefix0` and on. */
export const keys = (prefix, many) => Array.from({ length: many }, (_, i) => `${prefix}${i}`);

/** Rows for some pupils. `marksOf` gives the `marks` of the pupil at each position. */
export const taught = (school, pupils, days, marksOf = () => ({})) =>
  pupils.flatMap((pupil, i) => attends(school, pupil, days, marksOf(i)));

/** A dim_StudentExtended, from lists of keys by year group. */
export const inYears = (byYear) => ({
  "dim_StudentExtended.csv": [
    "studentkey,Year_Group",
    ...Object.entries(byYear).flatMap(([year, pupils]) => pupils.map((pupil) => `${pupil},${year}`)),
  ].join("\n"),
});

function wordsOf(block) {
  if (block.kind === "text") return [block.text];
  if (block.kind === "notes") return [block.title, ...block.notes];
  if (block.kind === "figures")
    return block.figures.map(({ label, value, detail }) => `${label}: ${value} ${detail ?? ""}`.trim());
  const { columns, rows } = block.kind === "table" ? block : valuesTable(block);
  return [block.title, block.caption ?? "", ...[columns, ...rows].map((cells) => cells.map(textOf).join(" | "))];
}

/** The result of `compute`, as a report is given a published version. */
export const versionOf = (pipeline, { tables, warnings, holds }, params = {}) => ({
  tables,
  manifest: {
    run: "r",
    publishedAt: "2026-12-20T06:00:00Z",
    isSample: false,
    params: { today: "2026-12-20", ...params },
    warnings: [...warnings, ...holds],
    holds,
    tables: pipeline.tables.map(({ table }) => table),
  },
});

/** What the attendance pipeline would publish for these files, with ways to read it that need no browser. */
export async function published(files, runParams = {}, earlier) {
  const { tables, manifest } = versionOf(attendance, await count(files, runParams, earlier), runParams);
  const context = (params) => ({
    params,
    has: (name) => manifest.tables.some((table) => table.name === name),
    run: { ...manifest, id: "r" },
  });
  return {
    tables,
    manifest,
    html: (params) => publishedPage(attendance, { tables, manifest }, params),
    /** The text of each section, by its heading. */
    page(params = {}, ...chosen) {
      const report = attendance.report(tables, context(params));
      const sections = report.page(...report.selectors.map((_, i) => chosen[i] ?? 0));
      return Object.fromEntries(sections.map(({ heading, blocks }) => [heading, blocks.flatMap(wordsOf).join("\n")]));
    },
    async sheets(params = {}) {
      const sheets = await attendance.workbook(tables, { ...context(params), warn() {} });
      return Object.fromEntries(
        sheets.map(({ name, note, rows }) => [name, { note, rows: recordsOf(rows, { dates: "text" }) }]),
      );
    },
    ask(name, given = {}) {
      const [question, notes] = [attendance.questions.find((each) => each.name === name), []];
      const frame = answerUnprompted({ question, tables }, given, (note) => notes.push(note));
      return { columns: frame.columns, rows: recordsOf(frame, { dates: "text" }), notes: notes.join("\n") };
    },
  };
}
