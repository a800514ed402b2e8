// Reads one file as its layout says, a bounded piece at a time.
import type { Batch, CodedBatch, SourceSpec } from "../dag/source.ts";
import { encodeColumns } from "./coded/dictionary.ts";
import { layoutAlone } from "./find/lay-out.ts";
import { openFile } from "./find/unzip.ts";
import { readRaw } from "./formats.ts";
import { rulesIn } from "./layout/mapping/load.ts";
import { ruleFor } from "./layout/mapping/rules.ts";
import type { Rule } from "./layout/mapping/schema.ts";
import { declaresLayouts } from "./layout/meanings.ts";
import type { FileLayout, TablePlan } from "./layout/plan.ts";
import { gatherTable } from "./layout/reshape/gather.ts";
import { alters, reshape } from "./layout/reshape/index.ts";
import { typeCoded } from "./layout/reshape/typed.ts";
import { hasherFor } from "./layout/secret.ts";
import type { RawBatch, ReadContext, Reading, Slice } from "./types.ts";
import { conventionsOf } from "./values/conventions.ts";
import { typeBatch } from "./values/typed.ts";

/** Some rows, in whichever form is asked for. */
export interface Piece {
  coded(): Promise<CodedBatch>;
  typed(): Promise<Batch>;
  setAside: number;
}

interface Job {
  reading: Reading;
  range: Slice["range"];
  layout: FileLayout;
  rules: Rule[];
}

export async function* piecesOf({ file, range }: Slice, spec: SourceSpec, context: ReadContext): AsyncGenerator<Piece> {
  const layout = file.layout ?? (declaresLayouts(spec) ? await layoutAlone(file, spec, context) : undefined) ?? {};
  const rules = layout.mapping ? await rulesIn(layout.mapping) : [];
  const { path, close } = await openFile(context.dataDir, file);
  const job = { reading: { ...context, spec, file: file.path, path, delta: file.delta }, range, layout, rules };
  try {
    if (!layout.tables) yield* byNames(job);
    for (const plan of layout.tables ?? []) yield* byPlan(plan, job);
  } finally {
    close();
  }
}

/** The format's reader finds the header itself. */
async function* byNames({ reading: declared, range, layout: { headings }, rules }: Job): AsyncGenerator<Piece> {
  const { spec, file, reveals } = declared;
  const columns = Object.entries(spec.columns).map(([name, column]) => [
    name,
    { ...column, aliases: headings?.[name] },
  ]);
  const reading = headings ? { ...declared, spec: { ...spec, columns: Object.fromEntries(columns) } } : declared;
  const conventions = conventionsOf(reading);
  let last: RawBatch | undefined;
  for await (const raw of readRaw(reading, range)) {
    last = raw;
    const label = raw.sheet ? `${file} [${raw.sheet}]` : file;
    const coded = async (): Promise<CodedBatch> => {
      const read = await encodeColumns(raw, raw.columns, reading, conventions);
      const named = raw.columns.map(({ name }, i) => [name, read[i]]);
      return { file: label, rowNumbers: raw.rowNumbers, columns: Object.fromEntries(named) };
    };
    if (!alters(spec) && rules.length === 0) {
      yield { coded, typed: () => typeBatch(raw, label, reading, conventions), setAside: 0 };
      continue;
    }
    const shaping = { file: label, spec, rule: ruleFor(rules, file, raw.sheet), reveals };
    for (const batch of reshape({ ...(await coded()), cells: [], personal: [] }, shaping))
      yield pieceOf(batch, raw.columns, reading);
  }
  if (last)
    warnOfMissing(
      last.columns.map(({ name }) => name),
      reading,
    );
  else if (!range?.start) reading.warn(`${file} is empty.`);
}

async function* byPlan(plan: TablePlan, { reading, range, layout: { secret }, rules }: Job): AsyncGenerator<Piece> {
  const { spec, file, reveals } = reading;
  const label = plan.isOneOfSeveral ? `${file} [${plan.sheet}]` : file;
  const shaping = {
    file: label,
    spec,
    rule: ruleFor(rules, file, plan.sheet),
    plan,
    hash: secret && hasherFor(secret),
    reveals,
  };
  const others = Object.entries(plan.columns).flatMap(([name, { type }]) => (type ? { name, type } : []));
  let found: string[] | undefined;
  for await (const table of gatherTable(plan, reading, range)) {
    for (const batch of reshape(table, shaping)) {
      found = Object.keys(batch.columns);
      yield pieceOf(batch, others, reading);
    }
  }
  // A source that says what it needs expects other layouts to lack the rest.
  if (found && !spec.needs) warnOfMissing(found, reading);
}

const pieceOf = (batch: CodedBatch, others: Parameters<typeof typeCoded>[1], reading: Reading): Piece => ({
  coded: async () => batch,
  typed: () => typeCoded(batch, others, reading),
  setAside: batch.setAside?.rowNumbers.length ?? 0,
});

function warnOfMissing(found: string[], { spec, file, warn }: Reading): void {
  const missing = Object.keys(spec.columns).filter(
    (name) => spec.columns[name].optional !== "quietly" && !found.includes(name),
  );
  // Named for the source where it has a name, so that a folder of like files gives one warning.
  if (missing.length > 0 && !spec.layout)
    warn(`${spec.name ?? file} has no column ${missing.join(", ")}. Going on without.`);
}
