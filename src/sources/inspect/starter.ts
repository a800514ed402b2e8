// A mapping file to start from. As written it changes nothing, since every setting in it is a comment.
import type { SourceSpec } from "../../dag/source.ts";
import { groupRows } from "../../support/frames.ts";
import { indented, plural, printable } from "../../support/text.ts";
import type { Sources } from "../find/claim.ts";
import { listOf } from "../find/table.ts";
import { WITHHELD } from "../layout/reshape/conceal.ts";
import type { InspectedSource, Inspection } from "./index.ts";

const VALUES_LISTED = 30;

const inline = (text: string): string => printable(text).replace(/[\n\u0085\u2028\u2029]/g, " ");
const quoted = (text: string): string =>
  /^[a-z][\w ./-]*$/i.test(text) ? text : `'${inline(text).replaceAll("'", "''")}'`;

export function starterMapping(
  pipeline: string,
  { sources: inspected, notRead }: Inspection,
  sources: Sources,
): string {
  const relevant = inspected.filter(({ name, files }) => files.length > 0 || !sources[name].optional);
  const lines = [
    `# How ${pipeline} is to read this data, where it cannot tell by itself. See docs/mapping.md.`,
    "# To use a setting, remove the # and the one space after it, and put your own words in place of any in CAPITALS.",
    "sources:",
    ...indented(
      relevant.flatMap((source) => [`${source.name}:`, ...indented(settingsFor(source, sources[source.name]))]),
    ),
    "",
    "# Files to pass over without a word.",
    "ignore:",
    ...indented(
      (notRead.length > 0 ? notRead.filter((label) => !label.endsWith("]")).slice(0, 10) : ["PATTERN"]).map(
        (path) => `# - ${quoted(path)}`,
      ),
    ),
  ];
  return `${lines.join("\n")}\n`;
}

function settingsFor(source: InspectedSource, spec: SourceSpec): string[] {
  const files = source.files.slice(0, 3).map(({ path }) => quoted(path));
  const values = ["values:", ...indented(valueLines(source))];
  const chosen = [
    `# files: [${files.join(", ") || "PATTERN"}]  # By default, found by name or by columns. * is any text.`,
  ];
  const leaveOut = ["leaveOut:", "  # - { COLUMN: VALUE }  # Such rows are set aside, and counted."];
  if (spec.layout) return [...chosen, ...values, ...leaveOut];
  return [
    ...chosen,
    "# sheets: [NAME]",
    "# headerRow: 1",
    "columns:",
    ...indented(columnLines(source, spec)),
    "constants:",
    ...indented(constantLines(spec)),
    ...values,
    ...leaveOut,
    "unfold:",
    ...indented(unfoldLines(spec)),
  ];
}

function columnLines({ files }: InspectedSource, { columns }: SourceSpec): string[] {
  const missing = Object.assign({}, ...files.map((file) => file.missing)) as Record<string, string[]>;
  const found = Object.assign({}, ...files.map((file) => file.columns)) as Record<string, string>;
  const unread = [...new Set(files.flatMap((file) => file.unread))];
  const optional = Object.keys(columns).filter((name) => !(name in found || name in missing));
  return [
    ...Object.entries(missing).map(
      ([name, [nearest]]) => `# ${name}: ${nearest ? quoted(nearest) : "HEADING"}  # Not found`,
    ),
    ...Object.keys(columns).flatMap((name) =>
      name in found && !(name in missing) ? `# ${name}: HEADING  # Now ${inline(found[name])}` : [],
    ),
    ...(optional.length > 0 ? [`# COLUMN: HEADING  # Also ${optional.join(", ")}`] : []),
    ...(unread.length > 0 ? [`## Headings that are not read now: ${inline(listOf(unread, 20))}`] : []),
  ];
}

function constantLines({ columns }: SourceSpec): string[] {
  const [name, { ifAlone } = { ifAlone: undefined }] = Object.entries(columns).find(([, column]) => column.ifAlone) ?? [
    "COLUMN",
  ];
  return [`# ${name}: ${ifAlone?.value ?? "VALUE"}  # The same for every row. Or { from: file }, folder or sheet.`];
}

function valueLines({ unknown }: InspectedSource): string[] {
  const named = unknown.filter(({ value }) => value !== null && value !== WITHHELD);
  if (named.length === 0) return ["# COLUMN: { WRITTEN: MEANT }"];
  return [...groupRows(named, ({ column }) => column)].flatMap(([column, values]) => [
    `${column}:`,
    ...indented(
      values.slice(0, VALUES_LISTED).map(({ value, rows }) => `# ${quoted(value!)}: MEANT  # ${plural(rows, "row")}`),
    ),
  ]);
}

function unfoldLines({ wide, columns }: SourceSpec): string[] {
  const labels = Object.keys(columns[wide?.label ?? ""]?.spellings ?? {});
  const gives = [wide?.date && `${wide.date}: DATE`, wide?.label && `${wide.label}: ${labels[0] ?? "VALUE"}`].filter(
    Boolean,
  );
  return [
    ...(wide ? [] : ["# into: COLUMN  # Where the cells of wide columns go."]),
    `# columns: { HEADING: { ${gives.join(", ") || "COLUMN: VALUE"} } }  # What a wide column's heading means.`,
    ...(labels.length > 0 ? [`# order: [${labels.join(", ")}]  # For columns that share a heading.`] : []),
    ...(wide?.date ? ["# from: YYYY-MM-DD  # The first date, for headings with no year."] : []),
    "# skip: [HEADING]",
  ];
}
