// Matches the files under --data to a pipeline's sources: by the mapping file, by name, and failing those by columns.
import type { ReaderParams } from "../../dag/source.ts";
import { groupRows } from "../../support/frames.ts";
import { findMapping } from "../layout/mapping/load.ts";
import { rulesOf } from "../layout/mapping/rules.ts";
import { declaresLayouts } from "../layout/meanings.ts";
import type { SecretRef } from "../layout/plan.ts";
import { secretFor } from "../layout/secret.ts";
import type { SourceFile } from "../types.ts";
import { notesOn, warningsOn } from "./account.ts";
import { type Kinds, agreeOnKeys } from "./agree.ts";
import { type Claims, type Sources, claimFiles, hasFileRules } from "./claim.ts";
import { layoutOf } from "./lay-out.ts";
import { problemsWith } from "./problems.ts";
import { claimedTables, looseTables } from "./assign.ts";
import type { Setting, Table } from "./table.ts";
import { isOldWorkbook, isWorkbook, isZip } from "./tree.ts";

export interface Finding {
  /** For messages. */
  pipeline?: string;
  /** By default, rollcall.yaml beside the data. */
  mapFile?: string;
  params?: ReaderParams;
  /** Where the secret for hashed keys is kept. */
  warehouse?: string;
  /** Makes no secret where there is none yet. */
  isDryRun?: boolean;
  /** Looks into every file, even where the first shows that the export is as declared. */
  isThorough?: boolean;
  /** The stand-ins to use for keys, where an earlier matching has settled them. */
  kinds?: Kinds;
}

export interface Matching {
  setting: Setting;
  claims: Claims;
  tables: Table[];
  kinds: Kinds;
  files: Record<string, SourceFile[]>;
  problems: string[];
  warnings: string[];
  notes: string[];
}

export async function matchSources(dataDir: string, sources: Sources, finding: Finding): Promise<Matching> {
  const { mapFile, params = {}, isThorough = false } = finding;
  const mapping = await findMapping(dataDir, sources, mapFile);
  const setting: Setting = { dataDir, sources, mapping, params, remembers: true };
  let claims = await claimFiles(dataDir, sources, mapping, false);
  let tables = await tablesOf(claims, setting, isThorough);
  const isUnmet = (key: string): boolean => !sources[key].optional && !tables.some(({ source }) => source === key);
  if (Object.keys(sources).some(isUnmet) && claims.strange.some(({ path }) => isZip(path) || isOldWorkbook(path))) {
    claims = await claimFiles(dataDir, sources, mapping, true);
    tables = await tablesOf(claims, setting, isThorough);
  }
  const kinds = agreeOnKeys(tables, sources, finding.kinds);
  const problems = problemsWith(tables, claims, setting);

  let secret: SecretRef | undefined;
  const mayMake = !finding.isDryRun && problems.length === 0;
  const needSecret = (): SecretRef => (secret ??= secretFor(finding.warehouse, mayMake));
  const filesOf = (key: string): SourceFile[] => {
    const own = tables.filter(({ source }) => source === key);
    const byFile = [...groupRows(own, ({ file }) => file.path).values()];
    return byFile.map((some) => ({
      ...some[0].file,
      layout: layoutOf(some, setting, byFile.length === 1, needSecret),
    }));
  };
  const files = Object.fromEntries(Object.keys(sources).map((key) => [key, filesOf(key)]));
  const [warnings, notes] = [warningsOn(tables, claims, setting), notesOn(files, tables, setting)];
  return { setting, claims, tables, kinds, files, problems, warnings, notes };
}

async function tablesOf(claims: Claims, setting: Setting, isThorough: boolean): Promise<Table[]> {
  const { sources, mapping } = setting;
  const open = Object.keys(sources).filter((key) => !claims.claimed.has(key) && !hasFileRules(mapping, key));
  const isAsDeclared = !isThorough && (await startsAsDeclared(claims, setting));
  const tables: Table[][] = [];
  for (const [key, files] of claims.claimed) {
    const mayDiffer = isThorough || declaresLayouts(sources[key]) || rulesOf(mapping, key).length > 0;
    for (const file of files) {
      // A workbook is slow to open, so what is learnt of it here is kept for the job that reads it.
      const isLookedAt = mayDiffer && (!isAsDeclared || isWorkbook(file.path));
      tables.push(
        isLookedAt ? await claimedTables(file, key, open, setting) : [{ file, source: key, isClaimed: true }],
      );
    }
  }
  for (const file of claims.loose) tables.push(await looseTables(file, open, setting, claims.isSettled));
  return tables.flat();
}

/** A lake has thousands of files. If the first is as declared, each of the rest is left to the job that reads it. */
async function startsAsDeclared({ claimed }: Claims, setting: Setting): Promise<boolean> {
  if (Object.keys(setting.mapping?.sources ?? {}).length > 0) return false;
  for (const [key, spec] of Object.entries(setting.sources).filter(([, { optional }]) => !optional)) {
    const [first] = claimed.get(key) ?? [];
    if (!first) return false;
    const tables = declaresLayouts(spec) ? await claimedTables(first, key, [], setting, true) : [];
    if (!tables.every(({ fit }) => !fit || fit.isPlain)) return false;
  }
  return true;
}
