import { rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { markServed } from "../../src/queue/slots.ts";
import { LONG_AGO, YEARLY, serve, storeSchedule, storedSchedule, webhook } from "../operations/support.ts";
import { until, write } from "../support/cli.ts";
import { quote, sql } from "../support/duck.ts";
import { gated } from "../support/gated.ts";
import { tools } from "../support/redis.ts";

const READER = `
  import { definePipeline } from "rollcall-etl";
  export default definePipeline({ name: "total", description: "", sources: { schools: { table: "by_school" } } })
    .sql("add", { inputs: ["schools"], sql: "SELECT sum(edition)::BIGINT AS total FROM schools" })
    .persist("add", { name: "total", grain: "run", key: [], personal: false, columns: { total: ["integer", "The sum"] } });`;

test.runIf(tools.redisServer)(
  "one schedule maps, runs what is downstream and delivers, or else holds it all",
  async () => {
    const [place, hook] = [gated(), await webhook()];
    const exported = (issue) => write(place.dir, { "export/north.csv": `Site,Issue\nnorth,${issue}\n` });
    const delivered = async (table) => Object.values((await sql(`FROM ${quote(join(place.dir, "share", table))}`))[0]);
    const shared = async () => [await delivered("overall.parquet"), await delivered("total.parquet")].flat();
    rmSync(join(place.dir, "data"), { recursive: true });
    write(place.dir, {
      "pipelines/total.ts": READER,
      "map.yaml": "sources:\n  rows:\n    columns:\n      school: Site\n      edition: Issue\n",
    });
    exported(7);
    await place.succeed(
      ...["schedule", "add", "gated", "--cron", YEARLY, "--data", "export", "--map", "map.yaml", "--downstream"],
      ...["--deliver", "share", "--with-personal", "--webhook", hook.url],
    );
    storeSchedule(place, { ...JSON.parse(storedSchedule(place)), addedAt: LONG_AGO });
    const server = await serve(place);
    await until(() => hook.posts.length === 2);
    expect(hook.events(), server.stderr).toEqual(["overdue", "recovered"]);
    expect(await shared()).toEqual([7, 7]);

    exported(99);
    markServed(place.warehouse, "gated", new Date(LONG_AGO));
    await until(() => hook.events().includes("held"));
    expect([await shared(), (await place.attempt("status", "--check")).code]).toEqual([[7, 7], 1]);

    await place.succeed("retry", hook.posts.at(-1).run);
    await until(() => hook.events().at(-1) === "recovered");
    expect(await shared()).toEqual([99, 99]);
    await server.stop();
  },
);
