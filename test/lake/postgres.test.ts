import { describe, expect, test, vi } from "vitest";
import { pl } from "../../src/support/polars.ts";
import { until } from "../support/cli.ts";
import { PASSWORD, hasPostgres, usePostgres } from "../support/postgres.ts";
import { freePort } from "../support/redis.ts";
import { edition, newWarehouse, nextRun, table, warehouseAt } from "./warehouse.ts";

const newSchema = usePostgres();

const EDITIONS = "SELECT edition::int FROM by_school UNION ALL SELECT edition::int FROM overall";
const editionsBy = async (sql) => (await sql(EDITIONS)).map(({ edition }) => edition);
const tablesIn = async ({ sql, schema }) =>
  (await sql("SELECT tablename FROM pg_tables WHERE schemaname = $1 AND tablename !~ '^_' ORDER BY 1", [schema])).map(
    ({ tablename }) => tablename,
  );

/** A schema with edition 1 in it. */
async function delivered(options) {
  vi.stubEnv("PGPASSWORD", PASSWORD);
  const [db, warehouse] = [await newSchema(), await warehouseAt(1)];
  await warehouse.deliver(db.to, options);
  return { db, warehouse };
}

const waitsForLock = (sql) => until(async () => (await sql("SELECT FROM pg_locks WHERE NOT granted")).length > 0);

describe.skipIf(!hasPostgres)("delivery to PostgreSQL", () => {
  test("keeps every type, value, name and comment as it is", async () => {
    const [db, warehouse] = [await newSchema(`It's "odd"; --`), newWarehouse()];
    const texts = ["", null, "\\N", "\\.", "a\tb\r\nc\\", `"quoted", 'too'`, "Zoë 😀 $1", " padded "];
    const rows = texts.map((text, id) => ({
      id,
      'say "x"': text,
      rate: id ? 0.1 + id / 5 : null,
      day: 19_000,
      is: id > 1,
    }));
    const odd = table("order", { id: "integer", 'say "x"': "text", rate: "number", day: "date", is: "flag" }, rows);
    const comment = "It's \\ '); DROP TABLE x; -- $1 é";
    odd.columns.rate[1] = comment;
    const extremes = pl.DataFrame([
      pl.Series("id", ["-9223372036854775807", "1", "2", "9007199254740993"]).cast(pl.Int64),
      pl.Series("x", [NaN, Infinity, -1e-300, 1e300], pl.Float64),
    ]);
    await warehouse.publish([
      odd,
      table("alone", { text: "text" }, [{ text: "" }, { text: "\\." }, { text: "nul\0" }]),
      table("extremes", { id: "integer", x: "number" }, extremes),
      table("empty", { id: "integer", year: "text" }, [], { partitionBy: "year" }),
    ]);
    await warehouse.deliver(db.withPassword);

    expect(
      await db.sql(`SELECT id::int, "say ""x""", rate, day - '1970-01-01' AS day, "is" FROM "order" ORDER BY 1`),
    ).toEqual(rows);
    expect((await db.sql("SELECT text FROM alone ORDER BY 1")).map(({ text }) => text)).toEqual([
      "",
      "\\.",
      "nul\ufffd",
    ]);
    expect(await db.sql("SELECT * FROM extremes ORDER BY 1")).toEqual([
      { id: "-9223372036854775807", x: NaN },
      { id: "1", x: Infinity },
      { id: "2", x: -1e-300 },
      { id: "9007199254740993", x: 1e300 },
    ]);
    expect(await db.sql("SELECT id, year FROM empty")).toEqual([]);
    const columns =
      await db.sql(`SELECT format_type(atttypid, null) AS type, col_description(attrelid, attnum) AS comment
      FROM pg_attribute WHERE attrelid = '"order"'::regclass AND attnum > 0 ORDER BY attnum`);
    expect(columns.map(({ type }) => type)).toEqual(["bigint", "text", "double precision", "date", "boolean"]);
    expect(columns[2].comment).toBe(comment);
  });

  test("loads only what has changed in the warehouse or been tampered with", async () => {
    const { db, warehouse } = await delivered();
    expect(await tablesIn(db)).toEqual(["by_school", "codes", "overall"]);
    await db.sql("VACUUM FULL FREEZE codes");
    expect((await warehouse.deliver(db.to)).sent).toEqual([]);
    await warehouse.publish(edition(2));
    expect((await warehouse.deliver(db.to)).sent).toEqual(["by_school", "overall"]);

    for (const tampering of [
      "UPDATE by_school SET edition = 9 WHERE school = 'a'",
      "DELETE FROM by_school WHERE school = 'a'",
      "ALTER TABLE by_school DROP edition",
      "DROP TABLE by_school",
    ]) {
      await db.sql(tampering);
      expect((await warehouse.deliver(db.to)).sent, tampering).toEqual(["by_school"]);
      expect(await editionsBy(db.sql)).toEqual([2, 2, 2]);
    }
  });

  test("keeps users' views and grants while columns come and go", async () => {
    const { db, warehouse } = await delivered();
    await db.sql(`CREATE VIEW mine AS SELECT edition::int FROM overall;
      GRANT USAGE ON SCHEMA ${db.schema} TO reader; GRANT SELECT ON overall, mine TO reader`);
    const reader = await db.session("reader");
    const publishOverall = (types, row) => warehouse.publish([table("overall", types, [row])]);

    await publishOverall({ rate: "integer", edition: "integer" }, { rate: 95, edition: 2 });
    await warehouse.deliver(db.to);
    expect(await reader("SELECT mine.edition, rate::int FROM mine, overall")).toEqual([{ edition: 2, rate: 95 }]);

    await publishOverall({ rate: "number" }, { rate: 95.5 });
    await warehouse.deliver(db.to);
    expect(await reader("SELECT mine.edition, rate FROM mine, overall")).toEqual([{ edition: null, rate: 95.5 }]);

    await publishOverall({ rate: "number", edition: "text" }, { rate: 1, edition: "four" });
    expect((await warehouse.attempt(db.to)).error).toMatch(
      /view \S*mine depends on column "edition".*Drop what depends/,
    );
    expect(await reader("SELECT rate FROM overall")).toEqual([{ rate: 95.5 }]);
  });

  test("keeps what users have put beside a row, or pointed at it", async () => {
    const { db, warehouse } = await delivered();
    await db.sql(`ALTER TABLE by_school ADD note text, ADD UNIQUE (school); UPDATE by_school SET note = 'visited ' || school;
      CREATE TABLE visits (school text REFERENCES by_school (school) ON DELETE CASCADE); INSERT INTO visits VALUES ('a')`);
    const types = { school: "text", edition: "integer" };
    await warehouse.publish([
      table(
        "by_school",
        types,
        ["a", "d"].map((school) => ({ school, edition: 2 })),
      ),
    ]);
    await warehouse.deliver(db.to);
    expect(await db.sql("SELECT * FROM by_school ORDER BY 1")).toEqual([
      { school: "a", edition: "2", note: "visited a" },
      { school: "d", edition: "2", note: null },
    ]);
    expect(await db.sql("SELECT * FROM visits")).toEqual([{ school: "a" }]);

    await warehouse.publish([table("by_school", { ...types, note: "text" }, [])]);
    expect((await warehouse.attempt(db.to)).error).toMatch(/Someone added a column note to by_school/);
  });

  test("never touches a table that it did not put there, even under a name that it once had", async () => {
    const { db, warehouse } = await delivered();
    await db.sql("DROP TABLE overall; CREATE TABLE overall AS SELECT 7 AS edition; CREATE TABLE pupils AS SELECT 1");
    await warehouse.publish(edition(2));
    expect((await warehouse.attempt(db.to)).error).toMatch(/already has \w+\.overall, which this pipeline did not put/);
    expect(await editionsBy(db.sql)).toEqual([1, 1, 7]);
    await warehouse.publish(edition(2).filter(({ name }) => name !== "overall"));
    await warehouse.deliver(db.to);
    expect(await editionsBy(db.sql)).toEqual([2, 2, 7]);
    expect(await tablesIn(db)).toContain("pupils");
    expect((await (await warehouseAt(1, "other")).attempt(db.to)).error).toMatch(/already has \w+\.by_school/);
  });

  test("takes back pupils that are no longer asked for, and only empties a table that is in use", async () => {
    const { db, warehouse } = await delivered({ personal: true });
    expect(await db.sql("SELECT * FROM pupils")).toEqual([{ pupil_key: "k1" }]);
    expect((await warehouse.deliver(db.to)).removed).toEqual(["pupils"]);
    expect(await tablesIn(db)).not.toContain("pupils");

    await warehouse.deliver(db.to, { personal: true });
    await db.sql("CREATE VIEW mine AS SELECT * FROM pupils");
    expect((await warehouse.deliver(db.to)).warnings).toEqual([expect.stringMatching(/emptied and not dropped/)]);
    expect(await db.sql("SELECT * FROM mine")).toEqual([]);
    await warehouse.deliver(db.to, { personal: true });
    expect(await db.sql("SELECT * FROM mine")).toHaveLength(1);
  });

  test.for(["READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE"])(
    "shows a %s reader all old or all new",
    async (level) => {
      const { db, warehouse } = await delivered();
      const [reader, blocker] = [await db.session(), await db.session()];
      await warehouse.publish(edition(2));
      // This reader has its snapshot, and has touched no table.
      await reader(`BEGIN ISOLATION LEVEL ${level}; SELECT 1`);
      await blocker("BEGIN; LOCK overall IN SHARE MODE");
      const delivery = warehouse.deliver(db.to);
      await waitsForLock(db.sql);
      expect(await editionsBy(db.sql)).toEqual([1, 1, 1]);
      await blocker("COMMIT");
      await delivery;
      expect(await editionsBy(reader)).toEqual(level === "READ COMMITTED" ? [2, 2, 2] : [1, 1, 1]);
      expect(await editionsBy(db.sql)).toEqual([2, 2, 2]);
    },
  );

  test("adds a column without failing a reader who is part way through the tables", async () => {
    const { db, warehouse } = await delivered();
    const widened = edition(2).map((each) => ({ ...each, columns: { ...each.columns, more: ["text", "New"] } }));
    await warehouse.publish(widened);
    const reader = await db.session();
    await reader("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM overall");
    const delivery = warehouse.deliver(db.to);
    await waitsForLock(db.sql);
    expect(await editionsBy(reader)).toEqual([1, 1, 1]);
    await reader("COMMIT");
    await delivery;
    expect(await db.sql("SELECT edition, more FROM overall")).toEqual([{ edition: "2", more: null }]);
  });

  test("changes nothing when it is cancelled, or a user's constraint refuses a row", async () => {
    const { db, warehouse } = await delivered();
    await warehouse.publish(edition(2));
    const [blocker, cancel] = [await db.session(), new AbortController()];
    await blocker("BEGIN; LOCK overall IN SHARE MODE");
    const delivery = warehouse.attempt(db.to, { signal: cancel.signal });
    await waitsForLock(db.sql);
    cancel.abort();
    expect((await delivery).state).toBe("interrupted");
    await blocker("ALTER TABLE overall ADD CHECK (edition < 2); COMMIT");
    expect((await warehouse.attempt(db.to)).error).toMatch(/check constraint.*Change or drop it/);
    expect(await editionsBy(db.sql)).toEqual([1, 1, 1]);
  });

  test("ends with the newest of several runs, unless told to go back", async () => {
    vi.stubEnv("PGPASSWORD", PASSWORD);
    const db = await newSchema();
    const warehouses = [await warehouseAt(1), await warehouseAt(2), await warehouseAt(3)];
    const deliveries = await Promise.all(warehouses.toReversed().map((each) => each.attempt(db.to)));
    for (const { error } of deliveries) if (error) expect(error).toMatch(/from a later run/);
    expect((await warehouses[1].attempt(db.to)).error).toMatch(/from a later run/);
    expect(await editionsBy(db.sql)).toEqual([3, 3, 3]);
    await warehouses[0].deliver(db.to, { run: nextRun() });
    expect(await editionsBy(db.sql)).toEqual([1, 1, 1]);
  });

  test("says what is wrong with a connection, and never the password", async () => {
    const [db, warehouse] = [await newSchema(), await warehouseAt(1)];
    vi.stubEnv("PGPASSWORD", undefined);
    vi.stubEnv("PGPASSFILE", "/dev/null/none");
    const faults = [
      [db.to, /asks for a password. Put it in PGPASSWORD/],
      [db.withPassword.replace("s3cret", "s3cret-wrong"), /authentication failed.*PGPASSWORD/],
      [db.withPassword.replace("/postgres?", "/absent?"), /"absent" does not exist.*create it/],
      [db.withPassword.replace("loader", "reader"), /permission denied.*must own/],
      [db.withPassword.replace(`:${db.port}/`, `:${await freePort()}/`), /ECONNREFUSED.*server is running/],
    ];
    for (const [to, fault] of faults) {
      const delivery = await warehouse.attempt(to);
      expect(delivery.error).toMatch(fault);
      expect(JSON.stringify(delivery)).not.toContain("s3cret");
    }
  });
});
