import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Document } from "yaml";
import type { SourceSpec } from "../../../dag/source.ts";
import { InputError, messageOf } from "../../../support/errors.ts";
import { digest } from "../../../support/files.ts";
import type { Fault } from "./check.ts";
import type { FileLayout } from "../plan.ts";
import type { Mapping, Rule } from "./schema.ts";

export const MAPPING_FILES = ["rollcall.yaml", "rollcall.yml"];

/** Stated in docs/mapping.md. */
const MAPPING_BYTES = 2 ** 20;

/** Where the mapping file is if none is named: in a data folder, or beside a file or zip. */
export function usualMappingPath(dataDir: string): string {
  const folder = statSync(dataDir, { throwIfNoEntry: false })?.isFile() ? dirname(dataDir) : dataDir;
  const paths = MAPPING_FILES.map((name) => join(folder, name));
  return paths.find((path) => existsSync(path)) ?? paths[0];
}

/** A source's rules, for a job. They must be the ones that its cache key stands for. */
export async function rulesIn({ path, digest: planned, source }: NonNullable<FileLayout["mapping"]>): Promise<Rule[]> {
  const mapping = await loadMapping(path);
  if (mapping.digest === planned) return mapping.sources[source];
  throw new InputError(`${path} changed during the run. Run again.`);
}

export async function findMapping(
  dataDir: string,
  sources: Record<string, SourceSpec>,
  named?: string,
): Promise<Mapping | undefined> {
  const path = named || usualMappingPath(dataDir);
  return named || existsSync(path) ? loadMapping(path, sources) : undefined;
}

/** Without `sources`, only the file's form is checked. */
async function loadMapping(path: string, sources?: Record<string, SourceSpec>): Promise<Mapping> {
  const text = readText(path);
  const [yaml, { mappingSchema }, { misfits }] = await Promise.all([
    import("yaml"),
    import("./schema.ts"),
    import("./check.ts"),
  ]);
  const lineCounter = new yaml.LineCounter();
  // The library's fuller messages quote the file, which may name a pupil.
  const document = yaml.parseDocument(text, { schema: "failsafe", lineCounter, prettyErrors: false });
  const refuse = (faults: [offset: number, message: string][]): InputError =>
    new InputError(
      faults
        .sort(([a], [b]) => a - b)
        .map(([offset, message]) => `${path}, line ${lineCounter.linePos(offset).line}: ${message}`)
        .map((line) => line.replace(/(?<![.?])$/, "."))
        .join("\n"),
    );
  const [unparsed] = document.errors;
  if (unparsed) throw refuse([[unparsed.pos[0], `${unparsed.message}. ${YAML_ADVICE}`]]);
  yaml.visit(document, {
    Alias(_, { range }) {
      throw refuse([[range![0], `a value that starts with * needs quotes. ${YAML_ADVICE}`]]);
    },
  });

  const parsed = mappingSchema.safeParse(document.toJS());
  const rules = Object.entries(parsed.data?.sources ?? {}).map(([name, listed = []]) => [name, listed]);
  const mapping = { path, digest: digest(text), sources: Object.fromEntries(rules), ignore: parsed.data?.ignore ?? [] };
  const faults: Fault[] = parsed.error
    ? parsed.error.issues.flatMap((issue): Fault | Fault[] =>
        issue.code === "unrecognized_keys"
          ? issue.keys.map((key) => ({ ...issue, path: [...issue.path, key] }))
          : issue,
      )
    : misfits(sources ? mapping.sources : {}, sources ?? {});
  if (faults.length === 0) return mapping;
  throw refuse(faults.map((fault) => placed(fault, document, yaml)));
}

const YAML_ADVICE = "Indent with spaces, and put quotes round a value that has punctuation in it";

function readText(path: string): string {
  try {
    if (statSync(path).size > MAPPING_BYTES) throw new Error("it is over the limit of 1 MiB");
    const bytes = readFileSync(path);
    // Notepad and PowerShell may save as UTF-16.
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes);
  } catch (error) {
    throw new InputError(`Cannot read the mapping file ${path} (${messageOf(error)}). Check the path given as --map.`);
  }
}

/** Follows a fault's path as far as the file goes: a lone value may stand for a list, or for a whole setting. */
function placed({ path, message }: Fault, document: Document, yaml: typeof import("yaml")): [number, string] {
  let [node, offset, name]: [unknown, number, string] = [document.contents, 0, "the file"];
  for (const [depth, step] of path.entries()) {
    if (yaml.isSeq(node) && typeof step === "number") {
      node = node.items[step];
      if (yaml.isNode(node)) offset = node.range![0];
    }
    const pair = yaml.isMap(node) ? node.items.find(({ key }) => yaml.isScalar(key) && key.value === step) : undefined;
    if (!pair || !yaml.isScalar(pair.key)) continue;
    // What is replaced comes from the data, and may be a pupil's key.
    [node, offset, name] = [pair.value, pair.key.range![0], path[depth - 2] === "values" ? "this line" : String(step)];
  }
  return [offset, `${name} ${message}`];
}
