import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { runArguments } from "../../queue/arguments.ts";
import type { Connection } from "../../queue/connection.ts";
import type { Service } from "../../queue/service.ts";
import { runSettings } from "../../queue/settings.ts";
import { troubles } from "../../queue/troubles.ts";
import { findRun, latestRuns } from "../../runner/record.ts";
import { headline } from "../../runner/webhook.ts";
import { InputError } from "../../support/errors.ts";
import { homeOf } from "../../warehouse/layout.ts";
import type { Queued } from "../options.ts";
import { type Ended, runCommand } from "./child.ts";

const START_MS = 10_000;
const TRIGGER = "dashboard";
const LIKE_A_PATH = /^[/~]|^\.\.?(\/|$)|\\|\/\.\.(\/|$)|:\/\//;

/** What the dashboard may ask of `serve`. `stop` refuses more, and waits for the runs that were asked for. */
export function openRequests(
  options: Queued & { webhook?: string },
  connection: Connection,
  log: Logger,
): Service & { stop(): Promise<unknown> } {
  const { warehouse } = options;
  const underWay = new Map<string, Promise<unknown>>();
  let isStopping = false;

  async function start(pipeline: string, args: string[], trigger: string): Promise<string | undefined> {
    if (isStopping) throw new InputError("The server is stopping. Try again once it is back.");
    if (underWay.has(pipeline)) throw new InputError(`A run of ${pipeline} that was asked for here has not ended yet.`);
    const askedAt = new Date();
    let ended: Ended | undefined;
    log.info({ trigger }, `Starting ${pipeline}.`);
    const running = runCommand(args, options, options.webhook).then((result) => {
      ended = result;
      underWay.delete(pipeline);
      if (result.isSuccess) log.info({ trigger }, `${pipeline} succeeded.`);
      else log.error({ trigger, output: result.output }, `${pipeline} failed.`);
    });
    underWay.set(pipeline, running);
    while (Date.now() - askedAt.getTime() < START_MS) {
      await sleep(100);
      const run = latestRuns([homeOf(warehouse, pipeline)], 2).find(
        (each) => each.trigger === trigger && each.startedAt >= askedAt.toISOString(),
      );
      if (run) return run.id;
      if (ended) throw new InputError(ended.output);
    }
    return undefined;
  }

  return {
    async runNow({ pipeline, schedule, params: asked }) {
      const settings = runSettings(warehouse, pipeline, schedule);
      for (const [name, value] of Object.entries(asked)) {
        if (/^[^=]+$/.test(name) && (value === settings.params[name] || !LIKE_A_PATH.test(value))) continue;
        throw new InputError(`${name} cannot be set to that here: a request cannot choose a file or folder.`);
      }
      // An empty value asks for the default.
      const params = Object.entries({ ...settings.params, ...asked }).filter(([name]) => asked[name] !== "");
      const args = runArguments({ ...settings, params: Object.fromEntries(params) });
      return start(pipeline, [...args, `--trigger=${TRIGGER}`], TRIGGER);
    },
    async retry(wanted) {
      const { id, pipeline } = findRun(warehouse, wanted);
      return start(pipeline, ["retry", id], `retry of ${id}`);
    },
    health() {
      const problems = [connection.outage() ?? [], troubles(warehouse).map(headline)].flat();
      return { ok: problems.length === 0, problems };
    },
    stop: () => ((isStopping = true), Promise.all(underWay.values())),
  };
}
