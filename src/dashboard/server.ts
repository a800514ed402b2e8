import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express, { type ErrorRequestHandler, type Express, type Request } from "express";
import { buildDir } from "../project/paths.ts";
import { queueBoard } from "../queue/board.ts";
import type { Connection } from "../queue/connection.ts";
import { inspectQueue } from "../queue/inspect.ts";
import type { Service } from "../queue/service.ts";
import { InputError, UsageError, messageOf } from "../support/errors.ts";
import { withoutSecrets } from "../support/secrets.ts";
import { findTable } from "../warehouse/read.ts";
import { actions, textFields } from "./actions.ts";
import { commandsFor } from "./commands.ts";
import { type Access, guard } from "./guard.ts";
import { cataloguePage } from "./pages/catalogue.ts";
import { overviewPage } from "./pages/overview.ts";
import { pipelinePage } from "./pages/pipeline.ts";
import { runPage } from "./pages/run.ts";
import { runsPage } from "./pages/runs.ts";
import { schedulesPage } from "./pages/schedules.ts";
import { tablePage } from "./pages/table.ts";
import { alert, alerts, button, paragraphs } from "./parts/basics.ts";
import { type Page, render } from "./parts/frame.ts";

export async function startDashboard(
  connection: Connection,
  warehouse: string,
  access: Access,
  service: Service,
): Promise<{ url: string; close(): void }> {
  const server = dashboard(connection, warehouse, access, service).listen(access.port, access.host);
  await once(server, "listening").catch((error) => {
    throw new InputError(`The dashboard cannot listen (${messageOf(error)}). Choose another --port or --host.`);
  });
  const { address, port } = server.address() as AddressInfo;
  const host = ["0.0.0.0", "::"].includes(address) ? "localhost" : address.includes(":") ? `[${address}]` : address;
  return { url: `http://${host}:${port}`, close: () => server.close().closeAllConnections() };
}

type Fields = Record<string, string>;

function dashboard(connection: Connection, warehouse: string, access: Access, service: Service): Express {
  const app = express().disable("x-powered-by").use(guard(access));
  const commands = commandsFor(warehouse);
  const page = (route: string, make: (params: Fields, query: Fields) => Page | Promise<Page>): unknown =>
    app.get(route, async ({ params, query }, response) =>
      response.send(render(await make(textFields(params), textFields(query)))),
    );

  for (const asset of ["style.css", "dashboard.css", "dashboard.js"])
    app.get(`/${asset}`, (_, response) => response.sendFile(asset, { root: buildDir }));
  page("/", async () => overviewPage(warehouse, await inspectQueue(connection, warehouse)));
  page("/runs", (_, query) => runsPage(warehouse, query));
  page("/runs/:id", ({ id }, query) => runPage(warehouse, id, query));
  page("/pipelines/:name", async ({ name }) => pipelinePage(warehouse, name, await commands.definitionOf(name)));
  page("/schedules", () => schedulesPage(warehouse));
  page("/tables", (_, query) => cataloguePage(warehouse, query));
  page("/tables/:name", async ({ name }) => {
    const table = findTable(warehouse, name);
    const definition = await commands.definitionOf(table.manifest.pipeline);
    return tablePage(warehouse, table, definition instanceof Error ? undefined : definition);
  });
  app.get("/reports/:pipeline", async ({ params }, response) => {
    const report = await commands.reportOf(params.pipeline);
    // A report carries its own, stricter policy.
    response.set("Content-Security-Policy", "frame-ancestors 'none'").send(report);
  });
  app.get("/health", (_, response) => {
    const { ok, problems } = service.health();
    response.status(ok ? 200 : 503).json({ ok, problems: problems.map(withoutSecrets) });
  });
  app.use("/queues", queueBoard(connection, warehouse, "/queues"));
  app.use(actions(warehouse, service, commands));
  app.use(() => {
    throw new UsageError("There is no such page.");
  });
  return app.use(showError);
}

function statusOf(error: { status?: number }, { method }: Request): number {
  if (error instanceof UsageError) return 404;
  return error instanceof InputError && method === "POST" ? 409 : (error.status ?? 500);
}

const showError: ErrorRequestHandler = (error, request, response, next) => {
  if (response.headersSent) return next(error);
  const status = statusOf(error, request);
  const title = status === 404 ? "Not found" : request.method === "POST" ? "Not done" : "Something is wrong";
  const problem = alert("bad", "", paragraphs([messageOf(error)], "problem"), button("/", "Go to the overview"));
  response.status(status).send(render({ title, refresh: "never", body: [alerts([problem])] }));
};
