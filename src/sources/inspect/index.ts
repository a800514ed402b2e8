// What a pipeline would make of some data, found without running it or keeping anything.
import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { groupRows } from "../../support/frames.ts";
import { takenIn } from "../find/account.ts";
import type { Sources } from "../find/claim.ts";
import { layoutOf } from "../find/lay-out.ts";
import { type Finding, type Matching, matchSources } from "../find/match.ts";
import { lackingUnlessAlone, likeliestFor } from "../find/problems.ts";
import { type Table, labelOf } from "../find/table.ts";
import { isoOf } from "../layout/calendar.ts";
import { secretFor } from "../layout/secret.ts";
import { type OddValue, type OddValues, scanFile } from "./scan.ts";

export interface InspectedFile {
  path: string;
  sheets: string[];
  /** Each column that was found, and where it comes from. */
  columns: Record<string, string>;
  /** Each column that was not, and the headings that are most like it. */
  missing: Record<string, string[]>;
  unread: string[];
  /** Absent for a file that could not be read through. */
  rows?: number;
  setAside?: number;
  firstDate?: string;
  lastDate?: string;
}

export interface InspectedSource {
  name: string;
  files: InspectedFile[];
  /** Commonest first within each column. */
  unknown: OddValue[];
}

export interface Inspection {
  mapFile?: string;
  sources: InspectedSource[];
  /** The files and sheets that are no source's. */
  notRead: string[];
  /** What would stop a run from reading the data. */
  problems: string[];
  warnings: string[];
}

export async function inspectSources(dataDir: string, sources: Sources, finding: Finding): Promise<Inspection> {
  const matching = await matchSources(dataDir, sources, {
    ...finding,
    warehouse: undefined,
    isDryRun: true,
    isThorough: true,
  });
  const { tables, claims, setting, problems, warnings } = matching;
  const inspected: InspectedSource[] = [];
  const shown = new Set<Table>();
  for (const name of Object.keys(sources)) {
    const matched = tables.filter(({ source }) => source === name);
    const own = matched.length > 0 ? matched : likeliestFor(name, tables, sources);
    for (const table of own) shown.add(table);
    inspected.push(
      await inspectSource(
        name,
        own.map((table) => ({ ...table, source: name })),
        matching,
      ),
    );
  }
  const looked = new Set(
    [...tables, ...claims.strange.map((file) => ({ file }))].map(({ file }) => file.path.split("/")[0]),
  );
  const notRead = [
    ...tables.filter((table) => !shown.has(table)).map(labelOf),
    ...claims.strange.map(({ path }) => path),
    ...claims.entries.filter((entry) => entry !== "." && !looked.has(entry)),
  ];
  return {
    mapFile: setting.mapping?.path,
    sources: inspected,
    notRead,
    problems: [...new Set(problems)],
    warnings: [...new Set(warnings)],
  };
}

async function inspectSource(name: string, tables: Table[], matching: Matching): Promise<InspectedSource> {
  const { setting, problems, warnings } = matching;
  const { dataDir, params, sources } = setting;
  const context = { dataDir, params, warn: (message: string) => void warnings.push(message) };
  const byFile = [...groupRows(tables, ({ file }) => file.path).values()];
  const [files, odd]: [InspectedFile[], OddValues] = [[], new Map()];
  for (const sheets of byFile) {
    // Only a file that is read by its plan has its names read, to keep them from being shown under other headings.
    const guarded = sheets.map((table) => ({
      ...table,
      isClaimed: table.isClaimed && !table.fit?.plan.personal.length,
    }));
    const layout = layoutOf(guarded, setting, byFile.length === 1, () => secretFor(undefined, false));
    const file = describe(sheets, sources[name], byFile.length === 1);
    files.push(file);
    if (sheets.some(({ fit }) => fit?.found.length === 0 && !fit.isPlain)) continue;
    try {
      const { days, ...counts } = await scanFile({ ...sheets[0].file, layout }, sources[name], context, odd);
      Object.assign(file, counts, days && { firstDate: isoOf(days[0]), lastDate: isoOf(days[1]) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error.message);
    }
  }
  const unknown = [...odd.values()].flatMap((values) => [...values.values()].sort((a, b) => b.rows - a.rows));
  return { name, files, unknown };
}

function describe(tables: Table[], spec: SourceSpec, isAlone: boolean): InspectedFile {
  const fits = tables.flatMap(({ fit }) => fit ?? []);
  const absent = [...new Set(tables.flatMap((table) => lackingUnlessAlone(table, spec)))];
  const defaults = absent.map((name) => [
    name,
    `"${spec.columns[name].ifAlone!.value}", since the one file has no such column`,
  ]);
  const taken = fits.flatMap(({ plan }) => takenIn(plan, spec).map(([from, name]) => [name, from]));
  const missing = fits.flatMap(({ lacking, nearest, isPlain }) =>
    isPlain ? [] : lacking.map((name) => [name, nearest[name]]),
  );
  return {
    path: tables[0].file.path,
    sheets: tables.flatMap(({ sheet }) => sheet ?? []),
    columns: Object.fromEntries([...(isAlone ? defaults : []), ...taken]),
    missing: Object.fromEntries([...(isAlone ? [] : absent.map((name) => [name, []])), ...missing]),
    unread: [...new Set(fits.flatMap(({ unread }) => unread))],
  };
}
