// A warehouse that is published and delivered in this process, which is far quicker than whole runs.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { deliverAll } from "../../src/deliver/deliver.ts";
import { parseDestination } from "../../src/deliver/destination.ts";
import { frameOf } from "../../src/support/frames.ts";
import { acquireLease } from "../../src/support/lease.ts";
import { homeOf } from "../../src/warehouse/layout.ts";
import { currentManifest } from "../../src/warehouse/manifest.ts";
import { publish } from "../../src/warehouse/publish.ts";
import { writeTable } from "../../src/warehouse/write.ts";
import { scratch } from "../support/cli.ts";

let runs = 0;
export const nextRun = () => `20260101-${String(++runs).padStart(9, "0")}-test`;

/** A table and its rows. The first column is its key. */
export function table(name, types, rows, more = {}) {
  const columns = Object.fromEntries(Object.entries(types).map(([column, type]) => [column, [type, `The ${column}`]]));
  return { name, grain: "thing", key: Object.keys(types).slice(0, 1), personal: false, columns, rows, ...more };
}

const SCHOOLS = { school: "text", edition: "integer" };

/** Two tables that carry the edition, one that never changes, and one of pupils. */
export const edition = (edition) => [
  table(
    "by_school",
    SCHOOLS,
    ["a", "b/c"].map((school) => ({ school, edition })),
    { partitionBy: "school" },
  ),
  table("overall", { edition: "integer" }, [{ edition }]),
  table("codes", { code: "text" }, [{ code: "N" }]),
  table("pupils", { pupil_key: "text" }, [{ pupil_key: "k1" }], { personal: true }),
];

export function newWarehouse(pipeline = "trial") {
  const home = homeOf(scratch(), pipeline);
  async function withLease(work) {
    const lease = await acquireLease(home.lease, "a test");
    return work(lease).finally(lease.release);
  }

  const attempt = (to, { personal, csv, ...sender } = {}) =>
    withLease(async (lease) => {
      const usual = { home, lease, run: currentManifest(home).run, signal: new AbortController().signal, say() {} };
      const destination = { ...parseDestination(to, (path) => path), personal, csv };
      return (await deliverAll([destination], { ...usual, ...sender }))[0];
    });

  return {
    home,
    attempt,
    async deliver(to, options) {
      const delivery = await attempt(to, options);
      expect(delivery.state, delivery.error).toBe("delivered");
      return delivery;
    },
    publish: (tables, { isSample = false, dataDir = "/nowhere" } = {}) =>
      withLease(async (lease) => {
        const folders = new Map(tables.map(({ name }) => [name, join(lease.work, `table-${name}`)]));
        const stored = [];
        for (const { rows, ...definition } of tables) {
          const types = Object.fromEntries(Object.entries(definition.columns).map(([name, [type]]) => [name, type]));
          mkdirSync(folders.get(definition.name));
          stored.push(
            await writeTable(
              definition,
              rows.height === undefined ? frameOf(types, rows) : rows,
              folders.get(definition.name),
            ),
          );
        }
        const blank = { pipelineFile: "", code: "", params: {}, dataDir, inputs: {}, partitions: {} };
        const version = { run: nextRun(), previous: currentManifest(home)?.run, publishedAt: new Date().toISOString() };
        publish(home, lease, { format: 1, pipeline, ...blank, ...version, isSample, tables: stored }, folders);
        return version.run;
      }),
  };
}

/** A warehouse with one edition published. */
export async function warehouseAt(number, pipeline) {
  const warehouse = newWarehouse(pipeline);
  await warehouse.publish(edition(number));
  return warehouse;
}
