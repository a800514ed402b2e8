// Each module of a compiled pipeline calls `noteExports` as its last statement, so a function is first seen in the
// module that made it, and before any importer can have put one of its own among that module's exports.

/** As deep as `export const checks = { block: [check] }`. */
const DEPTH = 3;

export interface Origin {
  module: string;
  /** Such as `checks.block.0`, which tells apart functions that have no names. */
  exportedAs: string;
}

const originsByBundle = new Map<string, WeakMap<object, Origin>>();

export function noteExports(bundleUrl: string, module: string, exports: object): void {
  const origins = originsByBundle.get(bundleUrl) ?? new WeakMap<object, Origin>();
  originsByBundle.set(bundleUrl, origins);
  const visit = (value: unknown, path: string[]): void => {
    if (typeof value === "function" && !origins.has(value)) origins.set(value, { module, exportedAs: path.join(".") });
    if (typeof value !== "object" || value === null || path.length >= DEPTH || ArrayBuffer.isView(value)) return;
    // By descriptor, so that no getter is run.
    for (const [key, held] of Object.entries(Object.getOwnPropertyDescriptors(value)))
      visit(held.value, [...path, key]);
  };
  for (const [name, value] of Object.entries(exports)) visit(value, [name]);
}

export const originOf = (bundleUrl: string, code: object): Origin | undefined =>
  originsByBundle.get(bundleUrl)?.get(code);
