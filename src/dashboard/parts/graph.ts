import type { Description } from "../../dag/describe.ts";
import { isWrite } from "../../dag/graph.ts";
import { type Html, html } from "../../support/html.ts";
import { path, scrolls, stateClass } from "./basics.ts";
import { BOX_HEIGHT, layOut } from "./layout.ts";

export interface Node {
  id: string;
  after: string[];
  label: string;
  detail: string;
  /** A task's state, or "source", "task" or "table". It gives the colour. */
  state: string;
  href?: string;
}

/** Wide enough for the stylesheet's type. */
const [LETTER, PADDING] = [6.7, 28];

/** Below this the labels could not be read, so the graph scrolls instead. */
const SMALLEST_SCALE = 0.78;

export const tableOf = (step: string): string | undefined =>
  isWrite({ name: step }) ? step.slice(step.indexOf(":") + 1) : undefined;

export function graph(label: string, nodes: Node[]): Html {
  if (nodes.length === 0) return html``;
  const widthOf = ({ label, detail }: Node): number =>
    2 * Math.ceil((Math.max(label.length, detail.length * 0.9, 8) * LETTER + PADDING) / 2);
  const { width, height, boxes, edges } = layOut(
    nodes.map((node) => ({ ...node, width: widthOf(node), isLast: Boolean(tableOf(node.id)) })),
  );
  const drawn = nodes.map(({ id, label, detail, state, href }) => {
    const { x, y, width } = boxes.get(id)!;
    const box = html`<g class="state ${stateClass(state)}" data-task="${id}" transform="translate(${x},${y})">
      <rect width="${width}" height="${BOX_HEIGHT}" rx="${tableOf(id) ? 2 : 9}" />
      <text x="11" y="18">${label}</text>
      <text x="11" y="33" class="detail">${detail}</text>
    </g>`;
    const own = edges.filter(({ ends }) => ends.includes(id)).map((edge) => edge.path);
    return html`${href ? html`<a href="${href}" aria-label="${label} ${detail}">${box}</a>` : box}<path
        class="own"
        d="${own.join(" ")}"
      />`;
  });
  const size = `max-width: ${width}px; min-width: ${Math.round(width * SMALLEST_SCALE)}px`;
  return scrolls(
    label,
    html`<svg class="graph" viewBox="0 0 ${width} ${height}" style="${size}">
      <marker id="arrow" viewBox="0 0 6 6" refX="6" refY="3" markerWidth="6" markerHeight="6">
        <polygon points="0,0 6,3 0,6" />
      </marker>
      ${edges.map((edge) => html`<path d="${edge.path}" marker-end="url(#arrow)" />`)}${drawn}
    </svg>`,
    "canvas",
  );
}

/** A pipeline's sources, tasks and tables. Only tables that are published have a page to go to. */
export function definitionNodes({ sources, steps, upstream = {} }: Description, published: string[]): Node[] {
  return [
    ...sources.map((name): Node => {
      const source = { id: name, after: [], label: name, detail: "source", state: "source" };
      const table = Object.hasOwn(upstream, name) && upstream[name];
      return table
        ? { ...source, label: table, detail: "another pipeline's table", href: path("tables", table) }
        : source;
    }),
    ...steps.map(({ name, after, sources }) => {
      const table = tableOf(name);
      const kind = table ? "table" : "task";
      const href = table && published.includes(table) ? path("tables", table) : undefined;
      return { id: name, after: [...sources, ...after], label: table ?? name, detail: kind, state: kind, href };
    }),
  ];
}

/** A node, and all that it is made from. */
export function upstreamOf(id: string, nodes: Node[]): Node[] {
  const reached = new Set([id]);
  for (const each of reached)
    for (const earlier of nodes.find((node) => node.id === each)?.after ?? []) reached.add(earlier);
  return nodes.filter((node) => reached.has(node.id));
}
