import { describe, expect, test } from "vitest";
import { findSources } from "../../src/sources/find/find.ts";
import { openSource } from "../../src/sources/open.ts";
import { folderOf, read } from "./read.ts";

describe("any pipeline", () => {
  const text = { type: "text" };

  test("is warned where two sources would read the same files", async () => {
    const files = {
      "a.csv": [
        ["x", "y"],
        [1, 2],
      ],
      "b.csv": [
        ["x", "y"],
        [3, 4],
      ],
    };
    const sources = { first: { columns: { x: text } }, second: { columns: { y: text } } };
    expect((await read(files, { sources })).warnings).toEqual([
      expect.stringMatching(/^The sources first and second read the same files: a.csv, b.csv.*give it a name/),
    ]);
    const apart = { first: { ...sources.first, name: "a" }, second: { ...sources.second, name: "b" } };
    expect((await read(files, { sources: apart })).warnings).toEqual([]);
  });

  test("may declare layouts, and have them as frames", async () => {
    const spec = {
      wide: { into: "litres", date: "day" },
      totals: /^all$/i,
      columns: { meter: { ...text, aliases: ["Meter No"] }, day: { type: "date" }, litres: { type: "number" } },
    };
    const dataDir = folderOf({
      "a.csv": [
        ["Meter No", "13 Jan 2025", "14 Jan 2025"],
        ["m1", 1.5, "?"],
        ["All", 1.5, 0],
      ],
    });
    const { files } = await findSources(dataDir, { spec });
    const notes = [];
    const context = { dataDir, params: {}, warn: expect.unreachable, note: (note) => notes.push(note) };
    const { rows, asRead } = await openSource(spec, [{ file: files.spec[0] }], context).read();
    expect(rows.toRecords()).toMatchObject([
      { meter: "m1", day: new Date("2025-01-13"), litres: 1.5, source_row: 2, problem: null },
      { meter: "m1", day: new Date("2025-01-14"), litres: null, source_row: 2, problem: "litres is not a number: ?" },
    ]);
    expect(asRead.getColumn("litres").toArray()).toEqual(["1.5", "?"]);
    expect(notes).toEqual(["Set aside 1 row of a.csv."]);
  });
});
