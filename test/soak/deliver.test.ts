import fs from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { pl } from "../../src/support/polars.ts";
import { trialProject } from "../lake/project.ts";
import { hasAzurite, useAzurite } from "../support/azurite.ts";
import { signal, until } from "../support/cli.ts";
import { PASSWORD, hasPostgres, usePostgres } from "../support/postgres.ts";

const newContainer = useAzurite();
const newSchema = usePostgres();

const FAULTS = `--require ${JSON.stringify(fileURLToPath(new URL("deliver-faults.cjs", import.meta.url)))}`;
const MANIFEST = "trial-manifest.json";

/** Each kind can start a delivery that gets a signal just before its nth change, and can read what has arrived. */
function folder() {
  const place = trialProject();
  const to = join(place.dir, "share");
  return {
    place,
    to,
    start: (args, change, name) => place.start(args, { NODE_OPTIONS: FAULTS, SIGNAL_AT_RENAME: `${change}:${name}` }),
    names: () => fs.readdirSync(to).filter((name) => name !== ".rollcall"),
    get: (name) => fs.readFileSync(join(to, name)),
  };
}

async function container() {
  const lake = await newContainer();
  const place = trialProject({ AZURE_STORAGE_CONNECTION_STRING: lake.setting });
  function start(args, change, name) {
    const started = place.start(args);
    let changes = 0;
    lake.proxy.meddle = ({ method }) => {
      if (["PUT", "DELETE"].includes(method) && ++changes === change) signal(started.pid, name);
      // The write itself still arrives, though its sender will never hear so.
    };
    return started;
  }
  const names = async () => (await lake.names()).filter((name) => !name.startsWith(".rollcall/"));
  return { place, to: `az://${lake.name}`, start, names, get: lake.get };
}

const editionsIn = async ({ names, get }) => {
  const tables = (await names()).filter((name) => name !== MANIFEST);
  return Promise.all(tables.map(async (name) => Number(pl.readParquet(await get(name)).row(0)[0])));
};

const stateOf = async (place) =>
  JSON.parse((await place.attempt("status", "--json")).stdout).pipelines[0].deliveries[0].state;

describe.for([
  ["a folder", folder],
  ["Azure", container],
])("a delivery to %s", ([, open]) => {
  const it = test.skipIf(open === container && !hasAzurite);

  // The claim, two tables, taking back the pupils, settling the claim, and the manifest.
  it.for([1, 2, 3, 4, 5, 6])(
    "that is killed at change %i leaves whole files, and the next run makes it good",
    async (change) => {
      const store = await open();
      const { place, to } = store;
      const first = await place.json("run", "trial", "--deliver", to, "--with-personal");
      place.edition(2);
      expect((await store.start(["run", "trial", "--deliver", to], change, "SIGKILL").ended).signal).toBe("SIGKILL");
      const editions = await editionsIn(store);
      expect(editions.filter((edition) => edition !== 1 && edition !== 2)).toEqual([]);
      if (JSON.parse(await store.get(MANIFEST)).run !== first.id) expect(editions).toEqual([2, 2]);
      expect(await stateOf(place)).toBe("interrupted");

      const next = await place.json("run", "trial", "--deliver", to);
      expect([await editionsIn(store), next.deliveries[0].warnings]).toEqual([[2, 2], []]);
      expect(JSON.parse(await store.get(MANIFEST)).run).toBe(next.version);
    },
  );

  it("that is killed on its first visit still knows its own files when the data has moved on", async () => {
    const store = await open();
    const { place, to } = store;
    await store.start(["run", "trial", "--deliver", to], 3, "SIGKILL").ended;
    expect(await store.names()).toContain("first.parquet");
    expect(await store.names()).not.toContain(MANIFEST);
    place.edition(2);
    await place.succeed("run", "trial", "--deliver", to);
    expect(await editionsIn(store)).toEqual([2, 2]);
  });

  it("that freezes cannot undo a later one when it wakes", async () => {
    const store = await open();
    const { place, to } = store;
    await place.succeed("run", "trial");
    const frozen = store.start(["deliver", "trial", to], 2, "SIGSTOP");
    await until(() => /\) T /.test(fs.readFileSync(`/proc/${frozen.pid}/stat`, "utf8")));
    place.edition(2);
    await place.succeed("run", "trial", "--deliver", to);
    expect(await frozen.stop("SIGCONT")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/a later run took over/),
    });
    expect([await editionsIn(store), await stateOf(place)]).toEqual([[2, 2], "delivered"]);
  });
});

describe.skipIf(!hasPostgres)("a delivery to PostgreSQL", () => {
  /** Edition 2 is in the first table, uncommitted, and the delivery is waiting for the second. */
  async function halfway() {
    const db = await newSchema();
    const place = trialProject({ PGPASSWORD: PASSWORD });
    const run = ["run", "trial", "--deliver", db.to];
    await place.succeed(...run);
    place.edition(2);
    await place.succeed("run", "trial");
    const blocker = await db.session();
    await blocker("BEGIN; LOCK second IN SHARE MODE");
    const started = place.start(["deliver", "trial", db.to]);
    await until(async () => (await db.sql("SELECT FROM pg_locks WHERE NOT granted")).length > 0);
    const editions = async () =>
      (await db.sql("TABLE first UNION ALL TABLE second")).map(({ edition }) => Number(edition));
    return { db, place, run, started, editions, unblock: () => blocker("COMMIT") };
  }

  test.for(["SIGKILL", "SIGINT"])("that gets %s changes nothing, and the next run makes it good", async (name) => {
    const { place, run, started, editions, unblock } = await halfway();
    await started.stop(name);
    await unblock();
    expect([await editions(), await stateOf(place)]).toEqual([[1, 1], "interrupted"]);
    await place.succeed(...run);
    expect([await editions(), await stateOf(place)]).toEqual([[2, 2], "delivered"]);
  });

  test("whose connection is ended fails cleanly", async () => {
    const { db, place, started, editions } = await halfway();
    await db.sql("SELECT pg_terminate_backend(pid) FROM pg_locks WHERE NOT granted");
    expect(await started.ended).toMatchObject({ code: 1, stderr: expect.stringMatching(/terminating connection/) });
    expect([await editions(), await stateOf(place)]).toEqual([[1, 1], "failed"]);
  });

  test("that freezes neither holds up a later one nor undoes it", async () => {
    const { place, run, started, editions, unblock } = await halfway();
    signal(started.pid, "SIGSTOP");
    await unblock();
    place.edition(3);
    await place.succeed(...run);
    expect(await started.stop("SIGCONT")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/a later run took over/),
    });
    expect(await editions()).toEqual([3, 3]);
  });
});

test.skipIf(!hasAzurite)(
  "a run that is killed while it fetches keeps the files that had arrived, and no part of one",
  async () => {
    const lake = await newContainer();
    const place = trialProject({ AZURE_STORAGE_CONNECTION_STRING: lake.setting });
    await lake.put("raw/a.csv", "edition\n1\n");
    await lake.put("raw/b.csv", "edition\n222\n");
    const run = ["run", "trial", "--data", `az://${lake.name}/raw`];
    const started = place.start(run);
    const isListed = (name) =>
      name.endsWith(".jsonl") && fs.readFileSync(join(place.env.ROLLCALL_MIRROR, name), "utf8").includes("a.csv");
    lake.proxy.meddle = async ({ blob, headers }) => {
      if (blob !== "raw/b.csv") return;
      if (!headers["x-ms-range"]) return { cutAfter: 9 };
      await until(() => fs.readdirSync(place.env.ROLLCALL_MIRROR, { recursive: true }).some(isListed));
      await started.stop("SIGKILL");
    };
    await started.ended;
    lake.proxy.meddle = () => {};
    lake.proxy.take("GET");
    await place.succeed(...run);
    expect(lake.proxy.take("GET")).toEqual(["raw/b.csv"]);
    expect(pl.readParquet(join(place.warehouse, "first/part-0.parquet")).toRecords()).toEqual([
      { edition: 1 },
      { edition: 222 },
    ]);
  },
);
