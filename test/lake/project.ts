import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { expect, onTestFinished } from "vitest";
import { KEY } from "../support/azurite.ts";
import { project, write } from "../support/cli.ts";
import { PASSWORD } from "../support/postgres.ts";

const PIPELINE = `
import { definePipeline } from "rollcall-etl";

const columns = { edition: ["integer", "The edition of the source"] };
const table = (name, personal) => ({ name, grain: "edition", key: ["edition"], columns, personal });

export default definePipeline({
  name: "trial",
  description: "For tests",
  sources: { rows: { columns: { edition: { type: "integer" } } } },
})
  .task("ingest", { inputs: ["rows"], run: async (source) => (await source.read()).rows })
  .persist("ingest", table("first"))
  .persist("ingest", table("second"))
  .persist("ingest", table("pupils", true));
`;

/** A project whose pipeline, `trial`, puts the edition of its source in each of its tables. */
export function trialProject(env = {}) {
  const place = project({ "pipelines/trial.ts": PIPELINE }, env);
  const edition = (number) => write(place.dir, { "data/trial/rows.csv": `edition\n${number}\n` });
  edition(1);
  return { ...place, edition };
}

const filesUnder = (dir) =>
  fs
    .readdirSync(dir, { recursive: true, withFileTypes: true })
    .flatMap((entry) => (entry.isFile() ? join(entry.parentPath, entry.name) : []));

export function expectNoSecrets(dir, ...texts) {
  const everything = [...texts, ...filesUnder(dir).map((file) => fs.readFileSync(file, "latin1"))].join("\n");
  for (const secret of [PASSWORD.slice(0, 6), KEY.slice(0, 20)])
    expect(everything.includes(secret), secret).toBe(false);
}

export async function webhook() {
  const posts = [];
  const server = createServer(async (request, response) => (posts.push(await json(request)), response.end()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return { posts, url: `http://127.0.0.1:${server.address().port}/` };
}
