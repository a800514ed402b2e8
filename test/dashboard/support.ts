import { readFileSync } from "node:fs";
import { request } from "node:http";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect } from "vitest";
import { root, write } from "../support/cli.ts";
import { sql } from "../support/duck.ts";
import { gated } from "../support/gated.ts";

/** A project with the gated and register pipelines, being served. */
export async function serving(env = {}, ...flags) {
  const place = gated(env);
  const enrol = (...sessions) => {
    const rows = sessions.map((count, index) => `KEY-${index},${count}\n`);
    write(place.dir, { "export/marks.csv": `pupil_key,sessions\n${rows.join("")}` });
  };
  write(place.dir, { "pipelines/register.ts": readFileSync(join(root, "test/dashboard/register.ts")) });
  enrol(3, 4);
  const server = place.start(["serve", "--port", "0", ...flags]);
  return {
    ...place,
    enrol,
    url: (await server.says(/dashboard is at (\S+)/))[1],
    register: (...flags) => place.attempt("run", "register", "--data", "export", "--no-worker", ...flags),
    totals: async () => (await sql(`FROM '${place.warehouse}/totals/*.parquet'`))[0],
    stop: () => (place.clear("hold-join"), server.stop()),
  };
}

/** Unlike fetch, this can send any Host and Origin. */
export const statusOf = (url, headers = {}, method = "GET") =>
  new Promise((resolve, reject) =>
    request(url, { headers, method }, (response) => resolve(response.resume().statusCode))
      .on("error", reject)
      .end(),
  );

const axe = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

export async function expectAccessible(page) {
  await page.evaluate(axe);
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"] }));
  const found = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  expect(found, page.url()).toEqual([]);
}
