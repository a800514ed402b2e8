import { writeFileSync } from "node:fs";
import express, { Router } from "express";
import type { Service } from "../queue/service.ts";
import { cancelFile, findRun } from "../runner/record.ts";
import { InputError, UsageError } from "../support/errors.ts";
import { rollBack } from "../warehouse/rollback.ts";
import type { Commands } from "./commands.ts";
import { type Launch, changedParams, launchPage } from "./pages/launch.ts";
import { rollbackPage } from "./pages/rollback.ts";
import { alert, alerts, button, paragraphs, path } from "./parts/basics.ts";
import { render } from "./parts/frame.ts";

/** A request does not wait out a whole run for the pipeline's lease. */
const ROLLBACK_WAIT_MS = 3000;

/** A query or a form, with each field as one text. */
export const textFields = (fields: object = {}): Record<string, string> =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String([value].flat().at(-1))]));

/** The routes that change something, and the forms that lead to them. */
export function actions(warehouse: string, service: Service, commands: Commands): Router {
  const routes = Router();
  const form = express.urlencoded({ extended: false, limit: "20kb" });
  /** A run that is still waiting its turn has no page yet. */
  const whereToWatch = (pipeline: string, run?: string): string =>
    run ? path("runs", run) : `${path("pipelines", pipeline)}#recent-runs`;
  async function launchOf(pipeline: string, fields?: object): Promise<Launch> {
    const definition = await commands.definitionOf(pipeline);
    if (definition instanceof Error) throw definition;
    return { warehouse, pipeline, definition, fields: textFields(fields) };
  }

  routes.post("/runs/:id/cancel", ({ params }, response) => {
    const run = findRun(warehouse, params.id);
    if (run.state === "running") writeFileSync(cancelFile(warehouse, run), "");
    response.redirect(303, path("runs", run.id));
  });
  routes.post("/runs/:id/retry", async ({ params }, response) => {
    const { id, pipeline } = findRun(warehouse, params.id);
    response.redirect(303, whereToWatch(pipeline, await service.retry(id)));
  });

  routes.get("/pipelines/:pipeline/run", async ({ params, query }, response) => {
    // A link may choose the schedule, but may not fill the form in.
    response.send(render(launchPage(await launchOf(params.pipeline, { schedule: query.schedule ?? "" }))));
  });
  routes.post("/pipelines/:pipeline/run", form, async (request, response) => {
    if (request.is("urlencoded") === false && request.headers["content-length"] !== "0")
      throw Object.assign(new Error("Send the parameters as a form."), { status: 415 });
    const { pipeline } = request.params;
    const launch = await launchOf(pipeline, request.body);
    try {
      const run = await service.runNow({ pipeline, schedule: launch.fields.schedule, params: changedParams(launch) });
      response.redirect(303, whereToWatch(pipeline, run));
    } catch (error) {
      if (!(error instanceof InputError || error instanceof UsageError)) throw error;
      response.status(400).send(render(launchPage(launch, error.message)));
    }
  });

  routes.get("/pipelines/:pipeline/rollback", ({ params, query }, response) => {
    response.send(render(rollbackPage(warehouse, params.pipeline, textFields(query).to)));
  });
  routes.post("/pipelines/:pipeline/rollback", form, async ({ params: { pipeline }, body }, response) => {
    const { warnings } = await rollBack(warehouse, pipeline, { to: textFields(body).to, waitMs: ROLLBACK_WAIT_MS });
    const next = path("pipelines", pipeline);
    if (warnings.length === 0) return response.redirect(303, next);
    const said = alerts([alert("warning", "Rolled back, with warnings.", paragraphs(warnings), button(next, "Go on"))]);
    response.send(render({ title: pipeline, refresh: "never", body: [said] }));
  });
  return routes;
}
