// Looks at the start of a file, to see how each table in it fits some sources.
import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { headsOf, readRaw } from "../formats.ts";
import type { Subject } from "../layout/columns.ts";
import { HEAD_ROWS } from "../layout/header.ts";
import { type Grid, headingsOf } from "../layout/grid.ts";
import { hintsFor } from "../layout/hints.ts";
import { reshapes, ruleFor, rulesOf } from "../layout/mapping/rules.ts";
import { hasVocabulary, recogniser } from "../layout/meanings.ts";
import { plainName, plainSpellings } from "../layout/names.ts";
import { type Recognised, lacking, recognise } from "../layout/recognise.ts";
import type { Reading, SourceFile } from "../types.ts";
import type { Sources } from "./claim.ts";
import type { Head } from "../raw.ts";
import type { Fit, Setting, Weighed } from "./table.ts";
import { openFile } from "./unzip.ts";

const HEAD_BYTES = 4 * 2 ** 20;
const REMEMBERED_FILES = 10_000;

/** A run looks at its files twice, to be sure that they did not change. */
const remembered = new WeakMap<Sources, Map<string, Weighed[] | InputError>>();

/** At a glance, a Parquet file is known by its footer alone. */
export async function weigh(
  file: SourceFile,
  keys: string[],
  setting: Setting,
  isGlance = false,
): Promise<Weighed[] | InputError> {
  const { dataDir, sources, mapping, params, remembers } = setting;
  const look = (): Promise<Weighed[] | InputError> =>
    peek(file, anyOf(keys, sources), setting, async (reading) =>
      weighHeads(
        (isGlance && (await footerHeads(reading))) || (await headsOf(reading, HEAD_ROWS)),
        file,
        keys,
        setting,
      ),
    );
  if (!remembers) return look();
  if ((remembered.get(sources)?.size ?? Infinity) > REMEMBERED_FILES) remembered.set(sources, new Map());
  const memory = remembered.get(sources)!;
  const id = JSON.stringify([dataDir, file, keys, mapping?.digest, params.encoding, params.dateOrder, isGlance]);
  if (!memory.has(id)) memory.set(id, await look());
  return memory.get(id)!;
}

/** Every heading that the sources know, which is the best evidence of a text file's separator. */
function anyOf(keys: string[], sources: Sources): SourceSpec {
  const columns = keys.flatMap((key) => Object.entries(sources[key].columns));
  return {
    columns: Object.fromEntries(
      columns.map(([name, column]) => [name, { type: "text", aliases: headingsOf(name, column) }]),
    ),
  };
}

/** The column names, and as a sample the least and greatest of each column's values. */
async function footerHeads(reading: Reading): Promise<Head[] | undefined> {
  if (reading.delta) return undefined;
  const { fieldsOf, readMetadata } = await import("../parquet/footer.ts");
  const metadata = await readMetadata(reading.path);
  if (!metadata?.row_groups.length) return undefined;
  const names = fieldsOf(metadata).map(({ name }) => name);
  const statistics = names.map(
    (name) =>
      metadata.row_groups[0].columns.find(({ meta_data }) => meta_data?.path_in_schema.join() === name)?.meta_data
        ?.statistics,
  );
  const textOf = (value: unknown): string => (value === undefined || typeof value === "object" ? "" : String(value));
  const extremes = [
    statistics.map((of) => textOf(of?.min_value ?? of?.min)),
    statistics.map((of) => textOf(of?.max_value ?? of?.max)),
  ];
  return extremes.flat().some(Boolean) ? [{ rows: [names, ...extremes] }] : undefined;
}

async function peek<Result>(
  file: SourceFile,
  spec: SourceSpec,
  { dataDir, params }: Setting,
  look: (reading: Reading) => Promise<Result>,
): Promise<Result | InputError> {
  const { path, close } = await openFile(dataDir, file, HEAD_BYTES);
  try {
    return await look({ dataDir, params, warn: () => {}, spec, file: file.path, path, delta: file.delta });
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  } finally {
    close();
  }
}

function weighHeads(heads: Head[], { path }: SourceFile, keys: string[], setting: Setting): Weighed[] {
  const weighed: Weighed[] = [];
  for (const { sheet, isHidden, rows } of heads.filter(({ rows }) =>
    rows.some((row) => row.some((cell) => cell.trim())),
  )) {
    const fits = keys.map((key): [string, Fit] => {
      const rule = ruleFor(rulesOf(setting.mapping, key), path, sheet);
      const subject = { path, sheet, spec: setting.sources[key], rule, params: setting.params };
      const { grid, ...recognised } = recognise(rows, subject);
      const fit = {
        ...recognised,
        ...hintsFor(recognised, grid, subject),
        lacking: lacking(recognised, subject.spec),
        identities: identitiesIn(recognised, grid, subject.spec),
      };
      const before = weighed.at(-1)?.fits[key];
      if (fit.lacking.length > 0 && before && runsOn(before, rows, subject)) return [key, continued(before, sheet)];
      return [key, { ...fit, isPlain: isPlain(recognised, subject) }];
    });
    weighed.push({ sheet, isHidden, fits: Object.fromEntries(fits) });
  }
  return weighed;
}

function isPlain({ plan }: Recognised, { spec, rule }: Subject): boolean {
  const found = Object.keys(spec.columns).filter((name) => {
    const taken = plan.columns[name];
    return taken && !taken.kind && isPlainlyNamed(name, taken.heading, spec);
  });
  const hasRequired = Object.keys(spec.columns).every((name) => spec.columns[name].optional || found.includes(name));
  const hasSuffix = Object.values(plan.columns).some(({ suffix }) => suffix);
  return (
    hasRequired &&
    !hasSuffix &&
    !plan.wide &&
    !plan.week &&
    !reshapes(rule) &&
    (Boolean(spec.optional) || lacking({ found }, spec).length === 0)
  );
}

function identitiesIn({ plan }: Recognised, grid: Grid, { columns, totals }: SourceSpec): Fit["identities"] {
  const telling = Object.entries(columns).filter(
    ([, { key, type, optional }]) => !optional && (key || type === "date"),
  );
  const sampleOf = (name: string): string[] => {
    const { at, constant } = plan.columns[name] ?? {};
    if (!at) return (plan.wide?.cells ?? []).flatMap(({ gives }) => gives[name] ?? []);
    return at.length > 0 ? grid.sample(at.at(-1)!).filter((text) => !totals?.test(text)) : [constant ?? ""];
  };
  return Object.fromEntries(
    telling.flatMap(([name]) => (sampleOf(name).length > 0 ? [[name, new Set(sampleOf(name))]] : [])),
  );
}

const isPlainlyNamed = (name: string, heading: string, { columns }: SourceSpec): boolean =>
  plainSpellings(name, columns[name]).some((spelling) => plainName(spelling) === plainName(heading));

/** Whether a sheet with no header starts with a row of the table on the sheet before, as when a sheet was full. */
function runsOn({ plan, lacking }: Fit, [first]: string[][], { spec, rule }: Subject): boolean {
  const telling = Object.entries(plan.columns).filter(([name, { at }]) => {
    const column = spec.columns[name];
    return at.length === 1 && column && !column.optional && (column.type === "date" || hasVocabulary(column));
  });
  const fits = ([name, { at }]: (typeof telling)[number]): boolean =>
    recogniser(spec.columns[name], rule.values?.[name])(first[at[0]]?.trim() ?? "");
  const isDated = telling.some(([name]) => spec.columns[name].type === "date");
  return lacking.length === 0 && isDated && !first.slice(plan.width).some(Boolean) && telling.every(fits);
}

const continued = (fit: Fit, sheet?: string): Fit => ({
  ...fit,
  runsOn: true,
  plan: { ...fit.plan, sheet, firstRow: 0 },
});

/** The last word on a file that was not recognised: a reader that knows the columns to look for may yet find them. */
export async function readsUnaided(file: SourceFile, spec: SourceSpec, setting: Setting): Promise<boolean> {
  const found = await peek(file, spec, setting, async (reading) => {
    for await (const { columns } of readRaw(reading)) return columns.map(({ name }) => name);
    return Object.keys(spec.columns);
  });
  return !(found instanceof InputError) && (Boolean(spec.optional) || lacking({ found }, spec).length === 0);
}
