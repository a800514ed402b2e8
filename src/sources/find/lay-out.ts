// Turns what was recognised in a file into the layout that travels with it.
import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { hashedStandIns } from "../layout/grid.ts";
import { rulesOf } from "../layout/mapping/rules.ts";
import type { FileLayout, SecretRef, TablePlan } from "../layout/plan.ts";
import type { ReadContext, SourceFile } from "../types.ts";
import { describeLayout, doubtsAbout } from "./account.ts";
import { refusal, tableProblems } from "./problems.ts";
import { claimedTables } from "./assign.ts";
import type { Setting, Table } from "./table.ts";

/** For the tables of one file that are one source's. `isAlone` says that the source has no other file. */
export function layoutOf(
  tables: Table[],
  { sources, mapping }: Setting,
  isAlone: boolean,
  needSecret?: () => SecretRef,
): FileLayout | undefined {
  const source = tables[0].source!;
  const spec = sources[source];
  const rules =
    rulesOf(mapping, source).length > 0 ? { path: mapping!.path, digest: mapping!.digest, source } : undefined;
  const plans = tables.flatMap(({ fit }) => fit?.plan ?? []);
  if (plans.length === 0) return rules && { mapping: rules };
  if (tables.every(({ isClaimed, fit }) => isClaimed && fit?.isPlain))
    return { headings: headingsIn(plans, spec), mapping: rules };
  return {
    tables: plans.map((plan) => ({
      ...plan,
      isOneOfSeveral: plans.length > 1,
      columns: { ...(isAlone && defaultsFor(plan, spec)), ...plan.columns },
    })),
    mapping: rules,
    secret: hashedStandIns(spec).length > 0 ? needSecret?.() : undefined,
  };
}

function headingsIn(plans: TablePlan[], { columns }: SourceSpec): FileLayout["headings"] {
  const of = (name: string): string[] => [...new Set(plans.flatMap((plan) => plan.columns[name]?.heading ?? []))];
  return Object.fromEntries(Object.keys(columns).flatMap((name) => (of(name).length > 0 ? [[name, of(name)]] : [])));
}

function defaultsFor({ wide }: TablePlan, { columns }: SourceSpec): TablePlan["columns"] {
  const defaults = Object.entries(columns).filter(([name, { ifAlone }]) => ifAlone && !wide?.cells[0].gives[name]);
  return Object.fromEntries(
    defaults.map(([name, { ifAlone }]) => [name, { at: [], constant: ifAlone!.value, heading: "" }]),
  );
}

/** For a file that the planner left unseen, because the export's first file was as declared. */
export async function layoutAlone(
  file: SourceFile,
  spec: SourceSpec,
  context: ReadContext,
): Promise<FileLayout | undefined> {
  const { dataDir, params, warn, note } = context;
  const key = spec.name ?? "the data";
  const setting = { dataDir, params, sources: { [key]: spec } };
  const tables = await claimedTables(file, key, [], setting, true);
  for (const table of tables) {
    const [name, taken] = Object.entries(table.fit?.plan.columns ?? {}).find(([, { kind }]) => kind) ?? [];
    if (!taken) continue;
    const clash = `gives ${name} by ${taken.kind}, and the export's other files by id`;
    if (spec.optional) return (warn(`${file.path} was not read, because it ${clash}.`), { tables: [] });
    table.fault = `${clash}. Export them with one in common`;
  }
  const problems = tables.flatMap((table) => tableProblems(table, spec, false));
  if (problems.length > 0) throw new InputError(refusal(problems, dataDir, {}));
  tables.flatMap((table) => doubtsAbout(table, spec)).forEach(warn);
  const layout = layoutOf(tables, setting, false);
  const taken = layout && describeLayout(layout, spec);
  if (taken) note?.(`Read ${key}, taking ${taken}.`);
  return layout;
}
