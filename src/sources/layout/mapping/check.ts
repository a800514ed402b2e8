import type { SourceSpec } from "../../../dag/source.ts";
import { offer, suggest } from "../../../support/suggest.ts";
import { weekdayNamed } from "../calendar.ts";
import { recogniser, typedValue } from "../meanings.ts";
import type { Mapping, Rule } from "./schema.ts";

export interface Fault {
  path: PropertyKey[];
  message: string;
}

/** Where a mapping file that is well formed does not fit the pipeline. */
export function misfits(mapped: Mapping["sources"], sources: Record<string, SourceSpec>): Fault[] {
  return Object.entries(mapped).flatMap(([name, rules]) => {
    if (!Object.hasOwn(sources, name)) {
      return [{ path: ["sources", name], message: `is not a source. ${suggest(name, Object.keys(sources))}` }];
    }
    return rules.flatMap((rule, index) =>
      [...ruleFaults(rule, sources[name])].map(([path, message]) => ({
        path: ["sources", name, index, ...path],
        message,
      })),
    );
  });
}

type Found = Generator<[path: string[], message: string]>;

function* ruleFaults(rule: Rule, spec: SourceSpec): Found {
  if (spec.layout) {
    for (const setting of ["sheets", "headerRow", "columns", "constants", "unfold"] as const) {
      if (rule[setting] !== undefined) yield [[setting], "does not apply to this source, which has no header"];
    }
  }
  for (const [name, { as }] of Object.entries(rule.columns ?? {})) {
    yield* columnFaults(["columns", name], name, spec);
    const kinds = spec.columns[name]?.standIns?.map(({ kind }) => kind) ?? [];
    if (as && !kinds.includes(as)) yield [["columns", name, "as"], `is not a kind of ${name}. ${offer(kinds)}`];
  }
  for (const [name, { value }] of Object.entries(rule.constants ?? {})) {
    yield* columnFaults(["constants", name], name, spec, value);
  }
  for (const [name, replacements = {}] of Object.entries(rule.values ?? {})) {
    yield* columnFaults(["values", name], name, spec);
    if (!Object.hasOwn(spec.columns, name)) continue;
    for (const [from, to] of Object.entries(replacements)) yield* columnFaults(["values", name, from], name, spec, to);
  }
  if (rule.unfold) yield* unfoldFaults(rule.unfold, spec);
}

function* unfoldFaults({ into, columns = {}, order = [], from }: NonNullable<Rule["unfold"]>, spec: SourceSpec): Found {
  if (into) yield* columnFaults(["unfold", "into"], into, spec);
  else if (!spec.wide) yield [["unfold"], "needs into: the column that the wide columns' values go to"];
  if (from && typedValue("date", from) === undefined) yield [["unfold", "from"], "must be a date, as in 2025-09-01"];
  for (const label of order) {
    if (spec.wide?.label) yield* columnFaults(["unfold", "order"], spec.wide.label, spec, label);
    else yield [["unfold", "order"], "does not apply to this source. Use columns"];
  }
  for (const [heading, gives = {}] of Object.entries(columns)) {
    for (const [name, value] of Object.entries(gives)) {
      const path = ["unfold", "columns", heading, name];
      if (name !== "weekday") yield* columnFaults(path, name, spec, value);
      else if (weekdayNamed(value) === undefined) yield [path, "must be a day of the week, as in Mon"];
    }
  }
}

function* columnFaults(path: string[], name: string, { columns }: SourceSpec, value?: string): Found {
  if (!Object.hasOwn(columns, name)) {
    yield [path, `is not a column of this source. ${suggest(name, Object.keys(columns))}`];
  } else if (value && !recogniser(columns[name])(value)) {
    yield [path, `gives ${value}, which is not a known value of ${name}`];
  }
}
