import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { pl } from "../../src/support/polars.ts";
import { expectNoSecrets, trialProject, webhook } from "../lake/project.ts";
import { hasAzurite, useAzurite } from "../support/azurite.ts";
import { until } from "../support/cli.ts";
import { PASSWORD, hasPostgres, usePostgres } from "../support/postgres.ts";
import { ownRedis, tools } from "../support/redis.ts";

const newContainer = useAzurite();
const newSchema = usePostgres();

test.skipIf(!tools.redis || !hasAzurite || !hasPostgres)(
  "one schedule makes the whole trip, and takes its secrets from the server's environment",
  async () => {
    const [lake, db, redis] = [await newContainer(), await newSchema(), await ownRedis()];
    await lake.put("raw/rows.csv", "edition\n7\n");
    const place = trialProject({ REDIS_URL: redis.url });
    const settings = ["--data", `az://${lake.name}/raw`, "--deliver", db.withPassword, "--with-personal"];
    const added = await place.succeed("schedule", "add", "trial", "--cron", "* * * * * *", ...settings);
    expect(added.stderr).toMatch(/has not been stored.*PGPASSWORD.*AZURE_STORAGE_CONNECTION_STRING/s);

    const server = place.start(["serve", "--port", "0"], {
      AZURE_STORAGE_CONNECTION_STRING: lake.setting,
      PGPASSWORD: PASSWORD,
    });
    const [url] = await server.says(/http:\/\/127\S+/);
    expect(await until(() => db.sql("SELECT edition FROM pupils").catch(() => false), 100_000)).toEqual([
      { edition: "7" },
    ]);
    const page = await (await fetch(url)).text();
    await server.stop();
    await redis.client.config("SET", "rdbcompression", "no");
    const stored = await Promise.all((await redis.client.keys("*")).map((key) => redis.client.dumpBuffer(key)));
    expect(stored).not.toEqual([]);
    expectNoSecrets(place.dir, added.stdout, added.stderr, server.stdout, server.stderr, page, ...stored.map(String));
  },
);

test("`deliver` sends what is published, and after a rollback only when told to", async () => {
  const [place, hook] = [trialProject(), await webhook()];
  const delivered = () => Number(pl.readParquet(join(place.dir, "share/first.parquet")).row(0)[0]);
  await place.succeed("run", "trial");
  place.edition(2);
  await place.succeed("run", "trial", "--deliver", "share");
  await place.succeed("rollback", "trial");

  const refused = await place.attempt("deliver", "trial", "share", "--webhook", hook.url);
  expect([refused.code, delivered(), hook.posts.length]).toEqual([1, 2, 1]);
  expect(refused.stderr).toMatch(/from a later run.*--allow-older/);
  const { stdout } = await place.succeed("deliver", "trial", "share", "--allow-older");
  expect([stdout, delivered()]).toEqual([
    expect.stringMatching(/3 sent. Kept back without --with-personal: pupils/),
    1,
  ]);

  await place.succeed("deliver", "trial", "share", "--forget");
  expect(fs.readdirSync(join(place.warehouse, "_pipelines/trial/deliveries"))).toEqual([]);
});
