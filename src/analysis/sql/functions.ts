// Functions that DuckDB lacks, or has in a narrower form. Only those that a statement calls are defined.
import { type Database, quoteName } from "../../support/duckdb.ts";
import { nodesOf } from "./tree.ts";

const parsedAs = (type: string): string => `(text) AS text::${type}, (text, format) AS strptime(text, format)::${type}`;

/** One row that has no root or logarithm should not fail the rest. */
const nullWhere = (name: string, outside: string, x = "x::DOUBLE"): string =>
  `system.main.${name}(CASE WHEN ${outside} THEN NULL ELSE ${x} END)`;

const MACROS = new Map<string, string>([
  ...["sin", "cos", "tan", "cot"].map((name) => [`${name}d`, `(x) AS ${name}(radians(x))`] as const),
  ...["asin", "acos", "atan"].map((name) => [`${name}d`, `(x) AS degrees(${name}(x))`] as const),
  ...["ln", "log2", "log10"].map((name) => [name, `(x) AS ${nullWhere(name, "x::DOUBLE <= 0")}`] as const),
  ...["asin", "acos"].map((name) => [name, `(x) AS ${nullWhere(name, "abs(x::DOUBLE) > 1")}`] as const),
  ...Object.entries({
    sqrt: `(x) AS ${nullWhere("sqrt", "x::DOUBLE < 0")}`,
    // The base comes second.
    log: `(x) AS ${nullWhere("log10", "x::DOUBLE <= 0")}, (x, base) AS system.main.log(base, if(x::DOUBLE > 0, x, NULL))`,
    atan2d: "(y, x) AS degrees(atan2(y, x))",
    log1p: `(x) AS ${nullWhere("ln", "x <= -1", "1::DOUBLE + x")}`,
    to_date: parsedAs("DATE"),
    time: parsedAs("TIME"),
    timestamp: parsedAs("TIMESTAMP"),
    datetime: parsedAs("TIMESTAMP"),
    array_unique: "(items) AS list_filter(items, lambda item, i: list_position(items, item) = i)",
    array_to_string: `(items, between_them) AS system.main.array_to_string(items, between_them),
      (items, between_them, for_null) AS
        system.main.array_to_string([coalesce(item::VARCHAR, for_null) FOR item IN items], between_them)`,
  }),
]);

export async function defineFunctions({ connection }: Database, tree: unknown): Promise<void> {
  for (const name of new Set(nodesOf(tree).map((node) => node.function_name))) {
    if (MACROS.has(name)) await connection.run(`CREATE MACRO ${quoteName(name)}${MACROS.get(name)}`);
    if (name === "normalize") await defineNormalize(connection);
  }
}

/** DuckDB has only one of Unicode's four forms. */
async function defineNormalize(connection: Database["connection"]): Promise<void> {
  const { DuckDBScalarFunction, VARCHAR } = await import("@duckdb/node-api");
  const normalize = DuckDBScalarFunction.create({
    name: "normalize",
    parameterTypes: [VARCHAR, VARCHAR],
    returnType: VARCHAR,
    mainFunction(_, input, output) {
      for (const [row, [text, form]] of (input.getRows() as (string | null)[][]).entries())
        output.setItem(row, text && form && text.normalize(form.toUpperCase()));
      output.flush();
    },
  });
  connection.registerScalarFunction(normalize);
}
