// Runs inside a report.
import "./report.css";
import type { Section } from "../dag/answers.ts";
import { addressOf, readAddress } from "./browser/address.ts";
import { renderBlock } from "./browser/blocks.ts";
import { button, element } from "./browser/dom.ts";
import type { Drawable } from "./browser/figure.ts";

/** A4 inside its margins, in pixels. */
const PAPER_WIDTH = 688;
/** No more than this need no list of contents. */
const FEW_SECTIONS = 5;

const pages: Record<string, Section[]> = JSON.parse(document.getElementById("pages")!.textContent!);
const selectors = [...document.querySelectorAll("select")];
const main = document.querySelector("main")!;
const title = document.title;
let drawables: Drawable[] = [];
let drawnAt = 0;

function show(complaints: string[] = []): void {
  for (const drawable of drawables) drawable.dispose();
  drawables = [];
  document.title = [title, ...selectors.map(({ value }) => value)].join(" – ");
  const sections = pages[selectors.map(({ selectedIndex }) => selectedIndex).join()];
  main.replaceChildren(
    ...complaints.map((text) => element("p", { class: "banner", role: "alert" }, text)),
    ...sections.map(({ heading, blocks }) =>
      element(
        "section",
        {},
        element("h2", { tabindex: "-1" }, heading),
        blocks.map((block) => renderBlock(block, drawables)),
      ),
    ),
  );
  const headings = sections.length > FEW_SECTIONS ? [...main.querySelectorAll("h2")] : [];
  document.getElementById("contents")!.replaceChildren(...headings.map(linkTo));
  draw();
}

/** Not an anchor, because the address holds the selectors. */
const linkTo = (heading: HTMLElement): HTMLElement =>
  button({ class: "link" }, () => (heading.scrollIntoView(), heading.focus()), heading.textContent!);

function draw(width?: number): void {
  drawnAt = main.clientWidth;
  for (const drawable of drawables) drawable.draw(width);
}

for (const selector of selectors) {
  selector.addEventListener("change", () => {
    history.pushState(null, "", addressOf(selectors));
    show();
  });
}
addEventListener("popstate", () => show(readAddress(selectors)));
new ResizeObserver(() => {
  if (main.clientWidth !== drawnAt && !matchMedia("print").matches) requestAnimationFrame(() => draw());
}).observe(main);
addEventListener("beforeprint", () => {
  for (const more of main.querySelectorAll<HTMLDetailsElement>("details.more")) more.open = true;
  draw(PAPER_WIDTH);
});
addEventListener("afterprint", () => draw());
show(readAddress(selectors));
