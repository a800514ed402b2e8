import { createServer } from "node:http";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { scratch, write } from "../support/cli.ts";
import { quote, sql } from "../support/duck.ts";
import { asking } from "../support/query.ts";

const dir = write(scratch(), { "secret.csv": "pin\n1234\n", "a.csv": "x,X\n1,2\n", "A.csv": "x\n3\n" });
const { rows } = asking(dir, { t: "t.parquet", u: "u.parquet" });
const RUNNING = "ORDER BY a, g ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW";

beforeAll(() =>
  sql(`CREATE TABLE t AS SELECT g, a, b, s, f::DOUBLE AS f, DATE '2024-09-02' + a AS d, a > 1 AS k FROM (VALUES
      ('x', 1, 2, 'foo', 92.25), ('x', 3, NULL, 'bar', 0.5), ('y', -7, 2, NULL, -2.5), ('z', 5, 0, 'baz', NULL),
      ('y', 3, 4, 'foo', 100)) v(g, a, b, s, f);
    CREATE TABLE u AS FROM (VALUES ('x', 20), ('y', 10)) v(g, a);
    COPY t TO ${quote(join(dir, "t.parquet"))}; COPY u TO ${quote(join(dir, "u.parquet"))}`),
);

test.each([
  "SELECT round(f, 1) AS tenths, round(round(f, 1)) AS whole FROM t ORDER BY a, g",
  "SELECT sum(-2) AS twos, sum(1 + 1) AS more, count('x') AS n, count(b) - count(*) AS gap FROM t",
  "SELECT sum(1) AS ones, count(1) AS n FROM t WHERE a > 100",
  "SELECT g, count(*) AS n FROM t GROUP BY g ORDER BY COUNT( * ) DESC, g",
  "SELECT g, round(100 * sum(a) / sum(b + 1), 1) r FROM t GROUP BY g ORDER BY round(100 * sum(a) / sum(b + 1), 1) LIMIT 2",
  `SELECT sum(b) OVER (${RUNNING}) AS total, count(b) OVER (${RUNNING}) AS n, avg(a) OVER (${RUNNING}) AS m FROM t ORDER BY a, g`,
  "SELECT sum(b) OVER (PARTITION BY s) AS total, sum(a > 1) OVER () AS n, rank() OVER (ORDER BY a DESC) AS r FROM t ORDER BY a, g",
  "SELECT sum(a) OVER w AS n FROM t WINDOW w AS (ORDER BY a) ORDER BY a",
  "WITH w AS (SELECT g, sum(a) AS n FROM t GROUP BY g) SELECT g, 100 * n / sum(n) OVER () AS p FROM w ORDER BY g",
  "SELECT g, 100 * sum(a) / sum(sum(a)) OVER () AS p FROM t GROUP BY g ORDER BY sum(a)",
  "SELECT x.a, y.a AS z FROM t x LEFT JOIN (SELECT * FROM t WHERE a = 3) y ON y.g = x.g WHERE (x.a < 9) ORDER BY 1, 2",
  "SELECT x.a FROM t AS x JOIN t AS y ON left(x.s, 1) = left(y.s, 1) AND x.a = y.a ORDER BY 1",
  "SELECT x.a FROM t x JOIN t y ON x.g = y.g AND y.s = 'foo' AND y.a = y.b - 1 JOIN t z ON x.a = y.a ORDER BY 1",
  "SELECT u.a FROM t JOIN u USING (g) ORDER BY t.a, g",
  `SELECT "x"."a" FROM t "x" WHERE "x"."a" IN (SELECT "y"."b" + 1 FROM t AS "y" WHERE y.g = x.g) OR a = '3' ORDER BY 1`,
  `SELECT 'it''s (1/2' AS "a ""b" FROM t WHERE a = 1 UNION ALL SELECT '\`sum(\`' AS "a ""b" FROM t WHERE a = 5`,
  "SELECT a FROM t EXCEPT SELECT 5 EXCEPT SELECT 1 UNION ALL SELECT 3 ORDER BY 1",
  "SELECT max(d) - min(d) AS days, 9007199254740993 - 9007199254740992 AS one, 0.1 + 0.2 AS exact FROM t",
  `SELECT "Our U".*, typeof(1e3) AS t FROM u "Our U" ORDER BY a`,
  "SELECT a % 2 AS odd, sum(a) FROM t GROUP BY odd HAVING a % 2 = -1",
  "SELECT f, s SIMILAR TO 'o' AS whole FROM t ORDER BY f DESC",
])("answers as DuckDB does: %s", async (text) => {
  expect(await rows(text)).toEqual(await sql(text));
});

describe("keeps what programs rely on", () => {
  test.each([
    ["SELECT sum(a), count(*), round(avg(b) * 2, 1), 100 * max(f) FROM t", "a len b literal"],
    ["SELECT count(1), count(DISTINCT g), max(CASE WHEN k THEN f END), min(year(d)) FROM t", "len g f d"],
    [
      "SELECT -a, concat_ws('-', g, s), extract(month FROM d), rank() OVER (ORDER BY b), t.f::INT FROM t",
      "literal g d b f",
    ],
    ["SELECT * FROM (SELECT g, sum(a), count(*) FROM t GROUP BY g HAVING len > 1) ORDER BY a", "g a len"],
    ["SELECT count(*) FROM t UNION ALL SELECT sum(a) FROM u", "len"],
    ["SELECT * FROM u JOIN u AS other ON u.g = other.g", "g a g:other a:other"],
    ["SELECT * FROM (VALUES (1, 2)) v", "column_0 column_1"],
    ["WITH j AS (SELECT * FROM u JOIN u AS other USING (g)) SELECT * FROM j", "g a a:other"],
    ["SELECT * FROM (FROM u JOIN 'u.parquet' ON u.g = file_3.g)", "g a g:file_3 a:file_3"],
    ["VALUES (1, 2)", "column_0 column_1"],
    ["SELECT g, min(a), max(a), g FROM t GROUP BY g", "g min(a) max(a) g:1"],
    ['SELECT a AS "A", a FROM u', "A a"],
  ])("the names of %s", async (text, names) => {
    expect(Object.keys((await rows(text))[0]).join(" ")).toBe(names);
  });

  test.each([
    ["SELECT abs(a) FROM t ORDER BY a LIMIT 2", [[7], [1]]],
    ["SELECT g, sum(a) FROM t GROUP BY g ORDER BY a LIMIT 1", [["y", -4]]],
    ["SELECT count(g) FROM t GROUP BY g ORDER BY g", [[2], [2], [1]]],
    [
      "SELECT sum(a), 1.5 * sum(b), sum(a)::DECIMAL(5, 1) AS x, round(1.25::NUMERIC, 1) AS y FROM t",
      [[5, 12, "5.0", 1.3]],
    ],
    [
      "SELECT 1::FLOAT / 3 AS x, (1 / 3)::NUMERIC AS y, 92.5 // 10 AS z, log(8, 2) AS w",
      [[1 / 3, "0.333333333", 9, 3]],
    ],
    [
      "SELECT d + INTERVAL '1 week' AS x, d - INTERVAL 1 DAY AS y, d + INTERVAL '2 hours' AS z FROM t WHERE a = 1",
      [["2024-09-10", "2024-09-02", "2024-09-03 02:00:00"]],
    ],
    ["SELECT 'é', avg(k), sum((a > 0) + 1), max(g + s), stdev(1) AS x FROM t", [["é", 0.6, 9, "zbaz", 0]]],
    [
      "SELECT CASE WHEN a < 2 THEN '<2' ELSE a END AS x, coalesce(b, 'none') FROM t WHERE g = 'x'",
      [
        ["<2", "2"],
        ["3", "none"],
      ],
    ],
    [
      "SELECT s ~ 'o' AS w, s !~ 'o' AS x, s ~* 'O' AS y, b <=> NULL AS z FROM t WHERE a = 1",
      [[true, false, true, false]],
    ],
    ["SELECT `a` value, g name FROM t WHERE s NOT REGEXP 'f' ORDER BY a LIMIT 1, 1", [[5, "z"]]],
    ["SELECT * EXCEPT (a, b, s, f, d, k) FROM t LEFT ANTI JOIN u USING (g)", [["z"]]],
    [
      "SELECT date('02/09/2024', '%d/%m/%Y') AS x, strftime(timestamp('2024-09-02 08:45:00'), '%F %R,%e') AS y",
      [["2024-09-02", "2024-09-02 08:45, 2"]],
    ],
  ])("the answer to %s", async (text, values) => {
    expect((await rows(text)).map(Object.values)).toEqual(values);
  });

  // Release 9136bac gave each of these answers, and DuckDB alone refuses the query.
  test.each([
    [
      "SELECT a XOR b + 1, k XOR (b > 1), k & (b > 1) AS both, k | (b > 1) AS either",
      { a: 2, k: true, both: false, either: true },
    ],
    ["SELECT a 'one', a + b 'it''s', 'x' 'text', abs(b) 'last'", { one: 1, "it's": 3, text: "x", last: 2 }],
    ["SELECT normalize('ﬁ', NFKC) AS x, length(normalize('é', NFD)) AS y, normalize(s)", { x: "fi", y: 2, s: "foo" }],
    [
      "SELECT d::INT, d::TIMESTAMP::BIGINT AS us, f::INT, 'inf'::DOUBLE > f AS less",
      { d: 19969, us: 1725321600e6, f: 92, less: true },
    ],
    ["SELECT 100000 * 100000 * a AS x, 2000000000 + 2000000000 AS y, d + 7 * 2", { x: 1e10, y: 4e9, d: "2024-09-17" }],
    [
      "SELECT CAST(a AS INT UNSIGNED), CAST(b AS INT(5)), 300::UINT8 AS x, 7::MEDIUMINT AS y, SAFE_CAST(s AS INT)",
      { a: 1, b: 2, x: 300, y: 7, s: null },
    ],
    ["SELECT sqrt(a - 2), ln(b - 2), sqrt('9') AS x, sind(90) AS y", { a: null, b: null, x: 3, y: 1 }],
    ["SELECT coalesce(s, 0), CASE WHEN k THEN s ELSE a END AS x, coalesce(b, 0)", { s: "foo", x: "1", b: 2 }],
    [
      "SELECT strftime(d, 'Q%q %v|%k %P %r') AS x, strftime(TIME '09:05', '%H') AS y",
      { x: "Q3  3-Sep-2024| 0 am 12:00:00 AM", y: "09" },
    ],
    ["SELECT d + INTERVAL '1mo, 2 days', extract(nanosecond FROM TIME '00:00:01') AS x", { d: "2024-10-05", x: 1e9 }],
    ["SELECT array_to_string([a, NULL], ',', '?'), array_unique([3, b, 3]) AS x", { a: "1,?", x: [3, 2] }],
    [
      "SELECT date('2 Sep 2024', '%e %b %Y') AS x, asin(b), log(a - 1, 2), log1p(-1) AS y",
      { x: "2024-09-02", b: null, a: null, y: null },
    ],
    ['SELECT "^[ab]$"', { a: 1, b: 2 }],
  ])("the row of %s", async (text, row) => {
    expect(await rows(`${text} FROM t WHERE a = 1`)).toEqual([row]);
  });

  test.each([
    ['SELECT "a:u" FROM t JOIN u ON t.g = u.g WHERE "a:u" > 10', [{ "a:u": 20 }, { "a:u": 20 }]],
    ["SELECT count(*) FROM t WHERE d < max(d) AND a > avg(a)", [{ len: 2 }]],
    ["SELECT sum(t.a) FROM t WHERE a = max(a) OVER (PARTITION BY g)", [{ a: 11 }]],
    [
      "SELECT 3 * a / sum(a) AS share, row_number() AS n FROM (u) at",
      [
        { share: 2, n: 1 },
        { share: 1, n: 2 },
      ],
    ],
    ["SELECT * FROM u RIGHT ANTI JOIN (SELECT g FROM t) v USING (g)", [{ g: "z" }]],
    ["SELECT count(*) FROM t RIGHT SEMI JOIN u ON t.g = u.g JOIN u AS v ON v.a = u.a", [{ len: 2 }]],
    ["SELECT array_agg(a ORDER BY a LIMIT 2) FROM t", [{ a: [-7, 1] }]],
    ["SELECT * FROM unnest([1], ['a']) AS v(n, s)", [{ n: 1, s: "a" }]],
  ])("the rows of %s", async (text, expected) => {
    expect(await rows(text)).toEqual(expected);
  });

  test("names that differ only in case, of columns and of files", async () => {
    expect(await rows(`SELECT * FROM 'a.csv'`)).toEqual([{ x: 1, X: 2 }]);
    expect(await rows(`SELECT "X", b.x AS other FROM 'a.csv', read_csv('A.csv') b`)).toEqual([{ X: 2, other: 3 }]);
  });
});

test.each([
  ["SELECT upper(gg) FROM t", "no column gg. Did you mean g"],
  ["SELECT a FROM t\nWHERE a > ORDER BY a", 'on line 2: syntax error at or near "ORDER"'],
  ["SELECT a, count(*) FROM t", "must appear in the GROUP BY"],
  ["SELECT g FROM t WHERE sum(b) > 1 AND a > 0 GROUP BY g", "cannot contain aggregates"],
  ["SELECT a FROM t WHERE g 'x'", `at or near "'x'"`],
  ["SELECT 20240902::DATE", "Unimplemented type for cast"],
  ["SELECT a FROM t WHERE a XOR k", "No function matches"],
  ["SELECT s::INT FROM t", "Could not convert string 'foo'"],
  ["SELECT if(i < 400000, i, error('late')) FROM range(500000) r(i)", "late"],
])("refuses in one line: %s", async (text, remedy) => {
  await expect(rows(text)).rejects.toMatchObject({
    name: "UsageError",
    message: expect.stringMatching(`^.*${remedy}.*$`),
  });
});

test("reaches nothing that it does not name as a table, and changes nothing", async () => {
  let requests = 0;
  const server = createServer((_, response) => (requests++, response.end("a\n1\n"))).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const [secret, made] = ["secret.csv", "made.csv"].map((name) => quote(join(dir, name)));
  const refusals = [
    [
      /reach only its own/,
      `FROM read_text(${secret})`,
      `FROM glob(${quote(`${dir}/*`)})`,
      `FROM query('FROM ' || ${quote(secret)})`,
      `FROM read_text('${url}/a.csv')`,
    ],
    [/one path in quotes/, `FROM read_csv(${secret} || '')`],
    [/only local files/, `FROM '${url}/a.csv'`],
    [/Rollcall loads none/, `FROM sqlite_scan(${secret}, 't')`],
    [
      /Only one SELECT/,
      `COPY t TO ${made}`,
      `ATTACH ${made}`,
      `INSTALL httpfs FROM '${url}'`,
      "SET threads = 1",
      "SELECT 1; DROP VIEW t",
      "",
    ],
  ];
  for (const [message, ...texts] of refusals)
    for (const text of texts) await expect(rows(text), text).rejects.toThrow(message);
  expect([requests, existsSync(join(dir, "made.csv"))]).toEqual([0, false]);
});
