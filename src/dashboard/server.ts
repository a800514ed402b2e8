import { execFile } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import express, { type ErrorRequestHandler, type Express } from "express";
import { buildDir } from "../project/paths.ts";
import { queueBoard } from "../queue/board.ts";
import type { Connection } from "../queue/connection.ts";
import { inspectQueue } from "../queue/inspect.ts";
import { overview } from "../queue/overview.ts";
import { cancelFile, findRun, latestRuns } from "../runner/record.ts";
import { InputError, UsageError, messageOf } from "../support/errors.ts";
import { allHomes, findHome } from "../warehouse/layout.ts";
import { currentManifest } from "../warehouse/manifest.ts";
import { type Access, guard } from "./guard.ts";
import { errorPage, homePage, runPage } from "./pages.ts";

const RUNS_SHOWN = 30;

/** What `serve` does for the dashboard. */
export interface Service {
  health(): Promise<{ isHealthy: boolean; problems: string[] }>;
  /** Runs a command in a process of its own. `output` is the end of what it printed as errors. */
  command(args: string[], env?: Record<string, string>): Promise<{ code: number | null; output: string }>;
}

export async function startDashboard(
  connection: Connection,
  warehouse: string,
  access: Access,
  service?: Service,
): Promise<{ url: string; close(): void }> {
  const server = dashboard(connection, warehouse, access, service).listen(access.port, access.host);
  await once(server, "listening").catch((error) => {
    throw new InputError(`The dashboard cannot listen (${messageOf(error)}). Choose another --port or --host.`);
  });
  const { address, port } = server.address() as AddressInfo;
  const host = ["0.0.0.0", "::"].includes(address) ? "localhost" : address.includes(":") ? `[${address}]` : address;
  return { url: `http://${host}:${port}`, close: () => server.close().closeAllConnections() };
}

function dashboard(connection: Connection, warehouse: string, access: Access, service?: Service): Express {
  const app = express().disable("x-powered-by").use(guard(access));
  const reportOf = cachedReports(warehouse);
  for (const asset of ["style.css", "dashboard.js"])
    app.get(`/${asset}`, (_, response) => response.sendFile(asset, { root: buildDir }));
  app.get("/", async (_, response) => {
    response.send(
      homePage(
        await inspectQueue(connection, warehouse),
        overview(warehouse),
        latestRuns(allHomes(warehouse), RUNS_SHOWN),
      ),
    );
  });
  if (service)
    app.get("/health", async (_, response) => {
      const health = await service.health();
      response.status(health.isHealthy ? 200 : 503).json(health);
    });
  app.get("/runs/:id", ({ params }, response) => response.send(runPage(findRun(warehouse, params.id))));
  app.post("/runs/:id/cancel", ({ params }, response) => {
    const run = findRun(warehouse, params.id);
    if (run.state === "running") writeFileSync(cancelFile(warehouse, run), "");
    response.redirect(303, `/runs/${run.id}`);
  });
  app.get("/reports/:pipeline", async ({ params }, response) => {
    // A report carries its own, stricter policy.
    response.send(
      await reportOf(params.pipeline).finally(() => response.set("Content-Security-Policy", "frame-ancestors 'none'")),
    );
  });
  app.use("/queues", queueBoard(connection, warehouse, "/queues"));
  const onError: ErrorRequestHandler = (error, _, response, next) =>
    response.headersSent
      ? next(error)
      : response.status(error instanceof UsageError ? 404 : (error.status ?? 500)).send(errorPage(messageOf(error)));
  return app.use(onError);
}

/** Drawn in another process, since Polars would stall this one's queue locks, and kept until the tables change. */
function cachedReports(warehouse: string): (pipeline: string) => Promise<string> {
  const latest = new Map<string, { run: string; page: Promise<string> }>();
  return async (pipeline) => {
    const manifest = currentManifest(findHome(warehouse, pipeline));
    if (!manifest) throw new UsageError(`${pipeline} has not published yet.`);
    if (latest.get(pipeline)?.run !== manifest.run) {
      const command = [join(buildDir, "cli.js"), "report", pipeline, `--warehouse=${warehouse}`, "--out=-"];
      const page = promisify(execFile)(process.execPath, command, { maxBuffer: 2 ** 28, timeout: 120_000 }).then(
        ({ stdout }) => stdout,
        ({ stderr }) => (
          latest.delete(pipeline),
          Promise.reject(new InputError(stderr || "The report could not be drawn."))
        ),
      );
      latest.set(pipeline, { run: manifest.run, page });
    }
    return latest.get(pipeline)!.page;
  };
}
