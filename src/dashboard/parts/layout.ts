import { Graph, layout } from "@dagrejs/dagre";

export const BOX_HEIGHT = 42;
const [COLUMN_GAP, ROW_GAP, EDGE_GAP, MARGIN, ARROW] = [38, 10, 6, 4, 6];

/** An unseen node, which pulls those that are to come last into one column. */
const END = "(end)";

type Link = { v: string; w: string };

export interface Box {
  x: number;
  y: number;
  width: number;
}

export interface Layout {
  width: number;
  height: number;
  boxes: Map<string, Box>;
  /** Each with the ids that it joins, and its SVG path. */
  edges: { ends: string[]; path: string }[];
}

/**
 * Lays a graph out from left to right. Dagre keeps a lane free wherever an edge passes through a column. An edge runs
 * level along those lanes and bends only between columns, so it never passes behind a box.
 */
export function layOut(nodes: { id: string; width: number; after: string[]; isLast?: boolean }[]): Layout {
  const graph = new Graph();
  const spacing = { ranksep: COLUMN_GAP, nodesep: ROW_GAP, edgesep: EDGE_GAP, marginx: MARGIN, marginy: MARGIN };
  graph.setGraph({ rankdir: "LR", ...spacing });
  for (const { id, width } of nodes) graph.setNode(id, { width, height: BOX_HEIGHT });
  for (const { id, after } of nodes) for (const earlier of after) graph.setEdge(earlier, id, {});
  const last = nodes.filter(({ isLast }) => isLast);
  if (last.length > 0) graph.setNode(END, { width: 0, height: 0 });
  for (const { id } of last) graph.setEdge(id, END, { weight: nodes.length });
  layout(graph);
  graph.removeNode(END);

  // Dagre's own bounds leave out a lane that runs above or below every box.
  const points: Box[] = [
    ...nodes.map(({ id }) => graph.node(id)),
    ...graph.edges().flatMap((edge: Link) => graph.edge(edge).points),
  ];
  const top = Math.min(...points.map(({ y }) => y)) - BOX_HEIGHT / 2 - MARGIN;
  for (const point of points) point.y -= top;
  const height = Math.max(...points.map(({ y }) => y)) + BOX_HEIGHT / 2 + MARGIN;

  // Each column's width, by its centre.
  const columns = new Map<number, number>();
  for (const { x, width } of nodes.map(({ id }) => graph.node(id)))
    columns.set(x, Math.max(width, columns.get(x) ?? 0));
  const edges = graph.edges().map((edge: Link) => {
    const lanes = (graph.edge(edge).points as Box[]).slice(1, -1).filter(({ x }) => columns.has(x));
    const stops: Box[] = [graph.node(edge.v), ...lanes, graph.node(edge.w)];
    const side = ({ x }: Box, sign: number): number => x + (sign * columns.get(x)!) / 2;
    const bends = stops.slice(1).map((to, index) => {
      const from = stops[index];
      const [start, end] = [side(from, 1), side(to, -1)];
      const middle = (start + end - ARROW) / 2;
      return `H${start} C${middle},${from.y} ${middle},${to.y} ${end - ARROW},${to.y} H${end}`;
    });
    return { ends: [edge.v, edge.w], path: `M${side(stops[0], 1)},${stops[0].y} ${bends.join(" ")}` };
  });
  const boxes = nodes.map(({ id }): [string, Box] => {
    const { x, y } = graph.node(id);
    return [id, { x: x - columns.get(x)! / 2, y: y - BOX_HEIGHT / 2, width: columns.get(x)! }];
  });
  const width = Math.max(...boxes.map(([, { x, width }]) => x + width)) + MARGIN;
  return { width, height, boxes: new Map(boxes), edges };
}
