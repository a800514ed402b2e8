// Reads columns that a run never does, such as names, against the keys that the run gave their rows.
import { type ColumnSpec, type Source, type SourceSpec, readerParams } from "../dag/source.ts";
import { InputError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import type { Sources } from "./find/claim.ts";
import { matchSources } from "./find/match.ts";
import { openData } from "./find/mirror/open.ts";
import { refusal } from "./find/problems.ts";
import type { TablePlan } from "./layout/plan.ts";
import { openSource } from "./open.ts";
import type { SourceFile } from "./types.ts";

export interface Reopening {
  /** Names its mirror of an Azure address. */
  pipeline: string;
  dataDir: string;
  mapFile?: string;
  /** The run's. */
  params: Record<string, unknown>;
  warehouse: string;
  warn(message: string): void;
}

/** A source's keys and some `extra` columns, as its files are now. A wide table is not unfolded. */
export async function reopenSource(
  sources: Sources,
  name: string,
  extra: Record<string, ColumnSpec>,
  { pipeline, dataDir: given, mapFile, warehouse, warn, ...run }: Reopening,
): Promise<Source> {
  if (!Object.hasOwn(sources, name))
    throw new InputError(`There is no source ${name}. ${suggest(name, Object.keys(sources))}`);
  const data = await openData(given, { pipeline, sources, mapFile, warehouse, say: () => {} });
  try {
    const [dataDir, params, declared] = [data.dir, readerParams.parse(run.params), sources[name]];
    const finding = { pipeline, mapFile, params, warehouse, isDryRun: true };
    const { kinds, problems } = await matchSources(dataDir, sources, finding);
    if (problems.length > 0) throw new InputError(data.named(refusal(problems, dataDir, finding)));

    // A list that has nothing but keys and names is of no use to a run, and of use here.
    const needs =
      declared.optional && declared.needs
        ? [...declared.needs, ...Object.keys(extra).map((one) => [one])]
        : declared.needs;
    const widened = { ...declared, needs, columns: { ...declared.columns, ...extra } };
    const { files } = await matchSources(
      dataDir,
      { ...sources, [name]: widened },
      { ...finding, kinds, isThorough: true },
    );
    const keys = Object.entries(declared.columns).filter(([, { key }]) => key);
    const spec: SourceSpec = {
      name: declared.name,
      missing: declared.missing,
      totals: declared.totals,
      needs: [],
      columns: { ...Object.fromEntries(keys), ...extra },
    };
    const slices = files[name]
      .filter((file) => mayHave(file, Object.keys(extra)))
      .map((file) => ({ file: narrowed(file, spec) }));
    if (
      slices.some(({ file }) => file.layout?.secret && !file.layout.secret.file) &&
      Object.values(kinds).some(Boolean)
    ) {
      warn(
        "The secret that keys were hashed with is not here, so they cannot be matched. Set ROLLCALL_KEY_SECRET as for the run.",
      );
    }
    return openSource(spec, slices, { dataDir, params, warn: () => {}, reveals: Object.keys(extra) });
  } finally {
    data.release();
  }
}

function mayHave({ layout }: SourceFile, names: string[]): boolean {
  const found = layout?.tables?.map(({ columns }) => columns) ?? (layout?.headings && [layout.headings]);
  return !found || found.some((columns) => names.some((name) => name in columns));
}

function narrowed(file: SourceFile, { columns }: SourceSpec): SourceFile {
  const narrow = (plan: TablePlan): TablePlan => ({
    ...plan,
    columns: Object.fromEntries(Object.entries(plan.columns).filter(([name]) => name in columns)),
    wide: undefined,
    week: undefined,
    isNarrowed: true,
  });
  return { ...file, layout: { ...file.layout, tables: file.layout?.tables?.map(narrow) } };
}
