import type { Sheet } from "./book.ts";
import { type Cell, type Row, columnIndex } from "./rows.ts";
import { textsOf } from "./xml.ts";

/** Rows are numbered from 1, and columns from 0. Both ends are included. */
export interface Merge {
  top: number;
  bottom: number;
  left: number;
  right: number;
}

const MERGE = /<(?:[\w.-]+:)?mergeCell\s[^<>]*?ref\s*=\s*["']\$?([A-Z]+)\$?(\d+):\$?([A-Z]+)\$?(\d+)/g;

/** A sheet lists its merged cells after its rows, so finding them takes a pass of its own. In order of their top rows. */
export async function mergesOf(sheet: Sheet): Promise<Merge[]> {
  const merges: Merge[] = [];
  let rest = "";
  for await (const piece of textsOf(sheet)) {
    const end = piece.lastIndexOf(">") + 1;
    const xml = rest + piece.slice(0, end);
    rest = piece.slice(end);
    if (!xml.includes("mergeCell")) continue;
    for (const [, left, top, right, bottom] of xml.matchAll(MERGE)) {
      merges.push({ top: Number(top), bottom: Number(bottom), left: columnIndex(left), right: columnIndex(right) });
    }
  }
  return merges.sort((a, b) => a.top - b.top);
}

/**
 * Returns a function that, given rows in order, copies each merged cell into the empty ones that it covers: always
 * downwards, and across where `spreads` says so.
 */
export function mergeFiller(
  merges: Merge[],
  spreads: (cell: Cell, row: Row) => boolean,
): (row: Row, width: number) => void {
  let next = 0;
  let open: (Merge & { cell: Cell })[] = [];
  return (row, width) => {
    for (; next < merges.length && merges[next].top <= row.number; next++) {
      const merge = merges[next];
      const cell = merge.top === row.number ? row.cells[merge.left] : undefined;
      if (cell) open.push({ ...merge, right: spreads(cell, row) ? merge.right : merge.left, cell });
    }
    if (open.length === 0) return;
    // Merges cannot overlap, so in a sound sheet no more are open than there are columns.
    open = open.filter(({ bottom, left }) => bottom >= row.number && left < width).slice(0, width);
    for (const { left, right, cell } of open) {
      for (let column = left; column <= right && column < width; column++) row.cells[column] ??= cell;
    }
  };
}
