// Reads one file of a log, whether a commit or a checkpoint, as the actions that a reader must heed.
import { readFileSync } from "node:fs";
import { z } from "zod";
import { withDuckDB } from "../../../support/duckdb.ts";
import { InputError, firstLineOf } from "../../../support/errors.ts";

const textMap = z
  .record(z.string(), z.string().nullable())
  .nullish()
  .transform((map) => new Map(Object.entries(map ?? {})));

const deletionVector = z
  .object({
    storageType: z.string(),
    pathOrInlineDv: z.string(),
    offset: z.number().nullish(),
    sizeInBytes: z.number(),
    cardinality: z.number(),
  })
  .nullish();

const KINDS = {
  add: z.object({
    path: z.string(),
    partitionValues: textMap,
    size: z.number(),
    modificationTime: z.number().nullish(),
    deletionVector,
  }),
  remove: z.object({ path: z.string(), deletionVector }),
  sidecar: z.object({ path: z.string() }),
  protocol: z.object({ minReaderVersion: z.number(), readerFeatures: z.array(z.string()).nullish() }),
  metaData: z.object({
    format: z.object({ provider: z.string() }).nullish(),
    schemaString: z.string(),
    partitionColumns: z.array(z.string()).nullish(),
    configuration: textMap,
  }),
};

export type Actions = { [Kind in keyof typeof KINDS]: z.output<(typeof KINDS)[Kind]>[] };
export type Add = Actions["add"][number];

type Line = Record<string, unknown>;

export async function readActions(path: string): Promise<Actions> {
  try {
    const lines = path.endsWith(".json") ? inJson(path) : await inParquet(path);
    const parsed = Object.entries(KINDS).map(([kind, schema]) => [
      kind,
      z.array(schema).parse(lines.flatMap((line) => line[kind] ?? [])),
    ]);
    return Object.fromEntries(parsed);
  } catch (error) {
    // A parser's message quotes the text, and a commit's statistics hold values from the table.
    const cause =
      error instanceof z.ZodError
        ? `an action has no proper ${error.issues[0].path.slice(1).join(".")}`
        : error instanceof SyntaxError
          ? "it is not whole JSON"
          : firstLineOf(error);
    throw new InputError(`${path} is part of a Delta log, and cannot be read (${cause}). Copy the table again.`);
  }
}

function inJson(path: string): Line[] {
  const lines = readFileSync(path, "utf8").split("\n");
  const actions = lines.flatMap((line) => (line.trim() ? [JSON.parse(line)] : []));
  // A commit is written whole, so an empty one has been cut short.
  if (actions.length === 0) throw new Error("it is empty");
  return actions;
}

/** With DuckDB, because Polars panics on the maps in Spark's checkpoints. */
const inParquet = (path: string): Promise<Line[]> =>
  withDuckDB([path], async ({ file, rows }) => {
    // Only the fields that are wanted: statistics are large, and removals only tell a vacuum what to clear.
    const scan = `read_parquet(${file(path)}, hive_partitioning = false)`;
    const present = (await rows<{ column_name: string }>(`DESCRIBE FROM ${scan}`)).map((row) => row.column_name);
    const lines: Line[][] = [];
    for (const [kind, { shape }] of Object.entries(KINDS)) {
      if (kind === "remove" || !present.includes(kind)) continue;
      const found = await rows<{ json: string }>(`
        SELECT to_json(action) AS json FROM (
          SELECT COLUMNS('^(${Object.keys(shape).join("|")})$') FROM (SELECT unnest("${kind}") FROM ${scan})) action`);
      lines.push(found.map(({ json }) => ({ [kind]: JSON.parse(json, withoutBlanks) })));
    }
    return lines.flat();
  });

/** An absent action, or an absent part of one, arrives as a record of nulls. */
function withoutBlanks(_key: string, value: unknown): unknown {
  const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
  return isRecord && Object.values(value).every((part) => part === null) ? null : value;
}
