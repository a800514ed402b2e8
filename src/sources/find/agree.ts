// A register that has ids and UPNs, beside a list of pupils that has only UPNs, must be keyed by UPN for the two to meet.
import type { Choice } from "../layout/columns.ts";
import { takenFrom } from "../layout/recognise.ts";
import type { Sources } from "./claim.ts";
import { type Table, labelOf } from "./table.ts";

/** For each key that is not taken from its own column, the stand-in that it is taken from. */
export type Kinds = Record<string, string | undefined>;

/** Chooses each key's kind for the whole export, and changes the tables' plans to suit. */
export function agreeOnKeys(tables: Table[], sources: Sources, settled?: Kinds): Kinds {
  const kinds: Kinds = {};
  const keys = Object.values(sources).flatMap(({ columns }) =>
    Object.keys(columns).filter((name) => columns[name].standIns),
  );
  for (const name of new Set(keys)) {
    const keyed = tables.filter(
      (table) => table.source && sources[table.source].columns[name] && kindsIn(table, name).length > 0,
    );
    const required = keyed.filter(({ source }) => !sources[source!].optional);
    const leaders = required.length > 0 ? required : keyed;
    if (leaders.length === 0) continue;
    const isIn = (some: Table[]) => (kind?: string) => some.every((table) => kindsIn(table, name).includes(kind));
    const { standIns = [] } = sources[leaders[0].source!].columns[name];
    // A stand-in that comes with a warning is too poor to take just so that an optional table can be used.
    const isSound = (kind?: string): boolean => !standIns.some((standIn) => standIn.kind === kind && standIn.warning);
    const offered = kindsIn(leaders[0], name);
    const best = [...offered.filter(isSound).filter(isIn(keyed)), ...offered.filter(isIn(leaders)), ...offered];
    const kind = (kinds[name] = settled ? settled[name] : best[0]);
    for (const table of keyed) useKind(table, name, kind, leaders[0], sources);
  }
  return kinds;
}

/** A table that has not been looked into is taken to have the key's own column. */
const kindsIn = ({ fit }: Table, name: string): Choice["kind"][] =>
  fit ? fit.choices[name].map(({ kind }) => kind) : [undefined];

function useKind(table: Table, name: string, kind: string | undefined, leader: Table, sources: Sources): void {
  const { fit } = table;
  const choice = fit?.choices[name].find((one) => one.kind === kind);
  if (fit && choice && choice !== fit.choices[name][0]) {
    const plan = { ...fit.plan, columns: { ...fit.plan.columns, [name]: takenFrom(choice) } };
    table.fit = { ...fit, plan, choices: { ...fit.choices, [name]: [choice] }, isPlain: false };
  }
  if (kindsIn(table, name).includes(kind)) return;
  const called = (one?: string): string => one ?? "id";
  const clash = `gives ${name} by ${called(kindsIn(table, name)[0])}, and ${labelOf(leader)} by ${called(kind)}`;
  if (sources[table.source!].optional) Object.assign(table, { source: undefined, reason: `it ${clash}` });
  else table.fault = `${clash}. Export them with one in common`;
}
