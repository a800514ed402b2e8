import { dirname, sep } from "node:path";
import type { ColumnSpec, ColumnType, SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { NULL_PARTITION } from "../../support/files.ts";

const ASCII = /^[ -~]*$/;

/** A name without case, spacing or punctuation. */
export const plainName = (name: string): string =>
  ASCII.test(name)
    ? name.toLowerCase().replace(/[^a-z\d]/g, "")
    : name
        .normalize("NFKC")
        .toLowerCase()
        .replace(/[^\p{L}\p{N}]/gu, "");

/** A column to read, and where it is: at a position in the file, or in a folder's name. */
export type Located = { name: string; type: ColumnType } & ({ index: number } | { constant: string | null });

/** The `column=value` folders above a file. */
export function folderColumns(path: string): [name: string, value: string | null][] {
  return dirname(path)
    .split(sep)
    .flatMap((folder) => {
      const [, name, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      return name ? [[name, value === NULL_PARTITION ? null : unescapeFolder(value)]] : [];
    });
}

function unescapeFolder(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}

/** The names that a column is read under with no more evidence. Lists of equal names are for `recognise` to weigh. */
export const plainSpellings = (name: string, { aliases = [] }: ColumnSpec): string[] => [
  name,
  ...aliases.filter((alias) => typeof alias === "string"),
];

const spelt = new WeakMap<SourceSpec, Set<string>[]>();

/** How many of the declared columns a row names. */
export function countNamed(cells: readonly string[], spec: SourceSpec): number {
  if (!spelt.has(spec)) {
    spelt.set(
      spec,
      Object.entries(spec.columns).map(([name, column]) => new Set(plainSpellings(name, column).map(plainName))),
    );
  }
  const names = cells.map(plainName);
  return spelt.get(spec)!.filter((spellings) => names.some((name) => spellings.has(name))).length;
}

/** Finds the source's columns in a file's header. A null in the header is a column to leave alone. */
export function locateColumns(file: string, header: readonly (string | null)[], spec: SourceSpec): Located[] {
  const folders = new Map(folderColumns(file).map(([name, value]) => [plainName(name), value]));
  const located: Located[] = [];
  const missing: string[] = [];
  for (const [name, column] of Object.entries(spec.columns)) {
    const { type, optional } = column;
    const spellings = plainSpellings(name, column);
    const place = spellings.map((spelling) => placeOf(spelling, file, header, folders)).find(Boolean);
    if (place) located.push({ name, type, ...place });
    else if (!optional) missing.push(name);
  }
  if (missing.length > 0) throw missingColumns(file, missing, header, spec);
  if (!spec.otherColumns) return located;
  const used = new Set(located.map((column) => ("index" in column ? column.index : -1)));
  const rest = header.map((cell, index) => (used.has(index) ? null : cell));
  return [
    ...located,
    ...otherColumns(
      rest,
      located.map(({ name }) => name),
      spec.otherColumns,
    ),
  ];
}

function placeOf(
  name: string,
  file: string,
  header: readonly (string | null)[],
  folders: Map<string, string | null>,
): { index: number } | { constant: string | null } | undefined {
  const wanted = plainName(name);
  const alike = header.flatMap((cell, index) => (cell !== null && plainName(cell) === wanted ? [index] : []));
  const exact = alike.filter((index) => header[index] === name);
  if (alike.length > 1 && exact.length !== 1) {
    throw new InputError(`${file} has ${alike.length} columns named ${name}. Remove or rename all but one.`);
  }
  if (alike.length > 0) return { index: exact[0] ?? alike[0] };
  return folders.has(wanted) ? { constant: folders.get(wanted) ?? null } : undefined;
}

/** Names and types the columns of a header that are not null, avoiding the names that are `taken`. */
export function otherColumns(
  header: readonly (string | null)[],
  taken: string[],
  typeOf: NonNullable<SourceSpec["otherColumns"]>,
): (Located & { index: number })[] {
  const names = new Set(["source_file", "source_row", "problem", ...taken]);
  return header.flatMap((cell, index) => {
    if (cell === null) return [];
    let name = cell.trim() || `column_${index + 1}`;
    const type = typeof typeOf === "function" ? typeOf(name) : typeOf;
    if (!type) return [];
    while (names.has(name)) name += `_${index + 1}`;
    names.add(name);
    return [{ name, type, index }];
  });
}

function missingColumns(file: string, missing: string[], header: readonly (string | null)[], spec: SourceSpec): Error {
  const cells = header.filter((cell): cell is string => Boolean(cell));
  // A row that names no known column may be a row of data, and data must not reach a log.
  const found = countNamed(cells, spec) > 0 ? `Its columns are ${cells.slice(0, 40).join(", ")}.` : "No header fits.";
  return new InputError(
    `${file} has no column ${missing.join(", ")}. ${found} Export it with a header that names what is missing, ` +
      "or see `rollcall inspect` for how to say what it is called.",
  );
}
