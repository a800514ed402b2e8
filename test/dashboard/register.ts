// A pipeline with parameters of every kind, a hold, and tables that do and do not identify people.
import { definePipeline, pl, z } from "rollcall-etl";

const pupils = { pupil_key: ["text", "A pupil"], sessions: ["integer", "Sessions attended"] };

function summarise(rows, { params }) {
  console.log("adding <b>up</b>");
  return rows.select(pl.col("sessions").sum().mul(params.factor), pl.lit(params.label).alias("label"));
}

const enoughPupils = (rows) => (rows.height < 2 ? ["Only one pupil is left."] : []);

export default definePipeline({
  name: "register",
  description: "For tests",
  schedule: "30 6 * * 1",
  params: z.object({
    factor: z.number().int().default(1).describe("What to multiply by"),
    label: z.string().default("<i>all</i>"),
    scope: z.enum(["all", "some"]).default("all"),
    extra: z.string().optional().meta({ isPath: true }),
    lookupFile: z.string().optional(),
    apiToken: z.string().optional(),
  }),
  sources: {
    marks: { columns: { pupil_key: { type: "text" }, sessions: { type: "integer" } } },
  },
})
  .task("ingest", {
    inputs: ["marks"],
    run: async (source) => (await source.read()).rows.select("pupil_key", "sessions"),
    checks: { hold: [enoughPupils] },
  })
  .task("summarise", { inputs: ["ingest"], run: summarise })
  .persist("ingest", { name: "by_pupil", grain: "pupil", key: ["pupil_key"], personal: true, columns: pupils })
  .persist("ingest", { name: "unsaid", grain: "pupil", key: ["pupil_key"], columns: pupils })
  .persist("summarise", {
    name: "totals",
    grain: "register",
    key: [],
    personal: false,
    columns: { sessions: ["integer", "Everyone's sessions"], label: ["text", "As given"] },
  });
