import type { Block, Figure } from "../../dag/answers.ts";
import { element, figureCaption } from "./dom.ts";
import { type Drawable, chartFigure } from "./figure.ts";
import { sortableTable } from "./table.ts";

/** More than this would push the figures off the first screens. */
const NOTES_SHOWN = 8;

/** Charts need a width, so they are left in `drawables` until the block is in the page. */
export function renderBlock(block: Block, drawables: Drawable[]): HTMLElement {
  switch (block.kind) {
    case "text":
      return element("p", {}, block.text);
    case "notes":
      return notes(block);
    case "figures":
      return element("div", { class: "tiles" }, block.figures.map(tile));
    case "table":
      return element("figure", {}, figureCaption(block), sortableTable(block));
    default:
      return chartFigure(block, drawables);
  }
}

const tile = ({ label, value, detail, tone }: Figure): HTMLElement =>
  element(
    "div",
    { class: "tile" },
    element("span", { class: "quiet" }, label),
    element("div", { class: "figure" }, element("strong", { style: `--length: ${value.length}` }, value)),
    detail && element("span", { class: tone ?? "quiet" }, detail),
  );

function notes({ title, notes, tone }: Extract<Block, { kind: "notes" }>): HTMLElement {
  const list = (texts: string[]): HTMLElement =>
    element(
      "ul",
      {},
      texts.map((text) => element("li", {}, text)),
    );
  const shown = notes.length > NOTES_SHOWN + 2 ? NOTES_SHOWN : notes.length;
  const rest = notes.slice(shown);
  return element(
    "div",
    { class: `notes ${tone ?? ""}` },
    element("h3", {}, title),
    list(notes.slice(0, shown)),
    rest.length > 0 && element("details", { class: "more" }, element("summary", {}, `${rest.length} more`), list(rest)),
  );
}
