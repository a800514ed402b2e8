import { signed } from "rollcall-etl";
import { expect, test } from "vitest";
import { csvOf, sortedRows } from "../../src/report/cells.ts";

const sorted = (cells, direction) =>
  sortedRows(
    cells.map((cell) => [cell]),
    0,
    direction,
  ).flat();

test("figures sort by value and labels as people count, with no figure last either way", () => {
  expect(sorted(["£1,200", "–", "−£5", "£90"], 1)).toEqual(["−£5", "£90", "£1,200", "–"]);
  expect(sorted(["9.5%", "–", "10.0%"], -1)).toEqual(["10.0%", "9.5%", "–"]);
  expect(sorted(["Y10", "Y9", "R"], 1)).toEqual(["R", "Y9", "Y10"]);
});

test("a download has plain numbers and dates, and no formula", () => {
  const rows = [
    ["@SUM(A1)", "−1,200.5", { text: "9 Nov", value: "2026-11-09" }],
    ['-2+3, "Upper"', "–", { text: "16 Nov", value: "2026-11-16" }],
  ];
  expect(csvOf(["=School", "Gap", "Week"], rows)).toBe(
    `\ufeff'=School,Gap,Week\r\n'@SUM(A1),-1200.5,2026-11-09\r\n"'-2+3, ""Upper""",,2026-11-16\r\n`,
  );
});

test("a gap that rounds to nothing has no sign", () => {
  expect([-0.04, -0.06, 1, null].map((value) => signed(value))).toEqual(["0.0", "−0.1", "+1.0", "–"]);
});
