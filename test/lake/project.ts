import { project, write } from "../support/cli.ts";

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
