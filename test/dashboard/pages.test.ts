import { cpSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import attendance from "../../pipelines/attendance-weekly.ts";
import { describe } from "../../src/dag/describe.ts";
import { planSteps } from "../../src/dag/graph.ts";
import { cataloguePage } from "../../src/dashboard/pages/catalogue.ts";
import { runPage } from "../../src/dashboard/pages/run.ts";
import { schedulesPage } from "../../src/dashboard/pages/schedules.ts";
import { tablePage } from "../../src/dashboard/pages/table.ts";
import { render } from "../../src/dashboard/parts/frame.ts";
import { definitionNodes } from "../../src/dashboard/parts/graph.ts";
import { BOX_HEIGHT, layOut } from "../../src/dashboard/parts/layout.ts";
import { findTable } from "../../src/warehouse/read.ts";
import { root, scratch } from "../support/cli.ts";

/** Points along a path of M, H and C commands. */
function pointsOf({ path }) {
  const points = [];
  for (const [, command, text] of path.matchAll(/([MHC])([^MHC]+)/g)) {
    const numbers = text.trim().split(/[ ,]/).map(Number);
    const [x, y] = points.at(-1) ?? numbers;
    const [x1, y1, x2, y2, x3, y3] = command === "C" ? numbers : [x, y, x, y, numbers[0], y];
    const along = (t, a, b, c, d) => (1 - t) ** 3 * a + 3 * t * (1 - t) * ((1 - t) * b + t * c) + t ** 3 * d;
    for (let step = 0; step <= 40; step++)
      points.push([along(step / 40, x, x1, x2, x3), along(step / 40, y, y1, y2, y3)]);
  }
  return points;
}

function expectClearLayout(nodes) {
  const { boxes, edges, width, height } = layOut(nodes);
  const isInside = ([x, y], box) =>
    x > box.x + 0.5 && x < box.x + box.width - 0.5 && y > box.y && y < box.y + BOX_HEIGHT;
  const isAstray = ([x, y]) => !(x >= 0 && x <= width && y >= 0 && y <= height);
  const all = [...boxes.values()];
  expect(edges).toHaveLength(nodes.flatMap(({ after }) => after).length);
  expect(edges.flatMap(pointsOf).filter((at) => isAstray(at) || all.some((box) => isInside(at, box)))).toEqual([]);
}

test("no edge of a graph passes behind a box, or off the page", () => {
  const steps = definitionNodes(describe({ pipeline: attendance, steps: planSteps(attendance) }), []);
  expectClearLayout(steps.map((node) => ({ ...node, width: 7 * node.label.length, isLast: node.state === "table" })));

  const node = fc.record({ half: fc.integer({ min: 30, max: 120 }), after: fc.array(fc.nat(), { maxLength: 4 }) });
  const property = fc.property(fc.array(node, { minLength: 2, maxLength: 16, size: "max" }), (drawn) => {
    const nodes = drawn.map(({ half, after }, index) => ({
      id: `n${index}`,
      width: 2 * half,
      after: index > 0 ? [...new Set(after.map((pick) => `n${pick % index}`))] : [],
    }));
    expectClearLayout(nodes.map((one) => ({ ...one, isLast: !nodes.some(({ after }) => after.includes(one.id)) })));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test("a run, table and schedule of format 1 have their pages", async () => {
  const warehouse = scratch();
  cpSync(join(root, "test/fixtures/format-1"), warehouse, { recursive: true, verbatimSymlinks: true });
  expect(render(runPage(warehouse, "latest", {}))).toMatch(/loans read[^]*does not say when its jobs started/);
  expect(render(schedulesPage(warehouse))).toContain("At 07:00");
  expect(render(cataloguePage(warehouse, {}))).toContain("loans_by_branch");
  expect(render(await tablePage(warehouse, findTable(warehouse, "loans_by_branch")))).toContain("may identify people");
});
