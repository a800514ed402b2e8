import fc from "fast-check";
import { countRows, fillGrid, findCells, packGrid, sumCells, unpackGrid } from "rollcall-etl";
import { expect, test } from "vitest";

const WIDTH = 12;
const field = (records) => ({ codes: Uint16Array.from(records.keys()), records });

/** Rows of letters, in which a space is an empty cell. */
function gridOf(lines) {
  const cells = lines.flatMap((line, row) =>
    line.flatMap((value, column) => (value === " " ? [] : { row, column, value })),
  );
  const { grid, keys } = fillGrid({
    row: field(cells.map(({ row }) => String(row).padStart(3, "0"))),
    width: WIDTH,
    column: field(cells.map(({ column }) => column)),
    cell: field(cells.map(({ value }) => ({ value, shift: 0 }))),
    identityOf: (value) => value,
  });
  const kept = keys.map(Number);
  return { grid: unpackGrid(packGrid(grid)), cells: cells.map((cell) => ({ ...cell, row: kept.indexOf(cell.row) })) };
}

test("sums and searches give what visiting every cell does, however regular the grid is", () => {
  const letters = fc.constantFrom("aaaaaaaaab ", "abc ", "a    ", "b");
  const lines = letters.chain((some) =>
    fc.array(fc.array(fc.constantFrom(...some), { minLength: WIDTH, maxLength: WIDTH }), {
      maxLength: 90,
      size: "max",
    }),
  );
  const property = fc.property(
    lines,
    fc.constantFrom(1, 2, 6),
    fc.constantFrom("a", "b", "c"),
    (rows, size, letter) => {
      const { grid, cells } = gridOf(rows);
      const columns = [...Array(WIDTH).keys()];
      const grouping = {
        bins: columns.map((column) => Math.floor(column / size)),
        periods: columns.map((column) => Math.floor(column / 6)),
        groups: 3,
        groupOf: (row, period) => ((row + period) % 4) - 1,
      };
      const isLetter = (value) => value === letter;
      const inSlot = (group, bin) =>
        cells.filter(
          ({ row, column }) =>
            grouping.groupOf(row, grouping.periods[column]) === group && grouping.bins[column] === bin,
        );
      const slots = [0, 1, 2]
        .flatMap((group) => columns.map((bin) => [group, bin]))
        .filter((slot) => inSlot(...slot).length > 0);
      const passing = (slot) => inSlot(...slot).filter(({ value }) => isLetter(value));

      const { group, bin, counts } = sumCells(grid, { all: () => true, isLetter }, grouping);
      expect(Array.from(group, (one, i) => [one, bin[i], counts.all[i], counts.isLetter[i]])).toEqual(
        slots.map((slot) => [...slot, inSlot(...slot).length, passing(slot).length]),
      );
      const rowsIn = countRows(grid, isLetter, grouping);
      expect(slots.map((slot) => rowsIn(...slot))).toEqual(
        slots.map((slot) => new Set(passing(slot).map(({ row }) => row)).size),
      );

      const found = findCells(grid, isLetter, (row) => [
        [0, row % 5],
        [7, WIDTH],
      ]);
      expect(
        Array.from(found.row, (row, i) => ({ row, column: found.column[i], value: grid.values[found.value[i]] })),
      ).toEqual(cells.filter(({ row, column, value }) => isLetter(value) && (column < row % 5 || column >= 7)));
    },
  );
  fc.assert(property, { seed: 11, numRuns: 150 });
});
