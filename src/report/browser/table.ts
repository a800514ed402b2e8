import type { Cell } from "../../dag/answers.ts";
import { csvOf, isNumeric, sortedRows, textOf } from "../cells.ts";
import type { TableBlock } from "../charts/values.ts";
import { button, element } from "./dom.ts";

/** Shorter text, such as a date, is kept on one line. */
const UNBROKEN = 14;

/** A table that sorts by any column, and the button that downloads it in the order shown. */
export function sortableTable({ title, columns, rows }: TableBlock): HTMLElement[] {
  const classes = columns.map((_, i) => {
    const cells = rows.map((row) => row[i]);
    return isNumeric(cells) ? "number" : cells.every((cell) => textOf(cell).length <= UNBROKEN) ? "short" : "words";
  });
  const line = (cells: Cell[]): HTMLElement =>
    element(
      "tr",
      {},
      cells.map((cell, i) => element("td", { class: classes[i] }, textOf(cell))),
    );
  const body = element("tbody", {}, rows.map(line));
  let shown = rows;

  function sortBy(column: number): void {
    const isReversing = headers[column].getAttribute("aria-sort") === "ascending";
    for (const header of headers) header.removeAttribute("aria-sort");
    headers[column].setAttribute("aria-sort", isReversing ? "descending" : "ascending");
    shown = sortedRows(rows, column, isReversing ? -1 : 1);
    body.replaceChildren(...shown.map(line));
  }

  const headers = columns.map((name, i) =>
    element(
      "th",
      { scope: "col", class: classes[i] },
      button({ class: "sort", title: `Sort by ${name || "this column"}` }, () => sortBy(i), name),
    ),
  );
  const table = element("table", { "aria-label": title }, element("thead", {}, element("tr", {}, headers)), body);
  const save = (): void => download(`${document.title} ${title}`, csvOf(columns, shown));
  return [
    element("div", { class: "scrolls" }, table),
    button({ class: "link", "aria-label": `Download CSV: ${title}` }, save, "Download CSV"),
  ];
}

function download(title: string, csv: string): void {
  const name =
    title
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu)
      ?.join("-")
      .slice(0, 120) ?? "table";
  const href = URL.createObjectURL(new Blob([csv], { type: "text/csv" }));
  element("a", { href, download: `${name}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
