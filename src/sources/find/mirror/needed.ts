// Chooses, by their names alone, the paths that finding could read, so that a lake's other tables stay in Azure.
import type { SourceSpec } from "../../../dag/source.ts";
import { rulesOf, takesFile } from "../../layout/mapping/rules.ts";
import type { Mapping } from "../../layout/mapping/schema.ts";
import { type Sources, hasFileRules, isIgnored, isLookalike, isNamed } from "../claim.ts";
import { DELTA_LOG, SAMPLE_FOLDER, isClutter, isDataPath, isOldWorkbook, isZip } from "../tree.ts";

const SPARK_DRAFTS = "_temporary";

export interface Offer {
  path: string;
  /** The folder of the Delta table that it is in, with its last slash. */
  table?: string;
}

export interface Needs {
  /** A source's by name, or by the mapping file. */
  claimed: Offer[];
  /** Only their columns can say whether they are a source's. */
  loose: Offer[];
  /** Finding warns of them, and never opens them. */
  strange: Offer[];
  /** A folder that Spark is still writing. */
  unfinished?: string;
  warnings: string[];
}

const topOf = ({ path }: Offer): string => path.split("/", 1)[0];

const mayHoldData = ({ path, table }: Offer): boolean =>
  table !== undefined || isDataPath(path) || isZip(path) || isOldWorkbook(path);

export function needsOf(paths: string[], sources: Sources, mapping: Mapping | undefined): Needs {
  const { offers, drafts } = offersIn(paths, mapping);
  const isOf = (key: string, { path, table }: Offer, depth?: number): boolean => {
    const { name, ignore } = sources[key];
    if (ignore?.test(path)) return false;
    if (hasFileRules(mapping, key)) return rulesOf(mapping, key).some((rule) => rule.files && takesFile(rule, path));
    return !name || table === "" || path.split("/", depth).some((part) => isNamed(part, name));
  };
  const keys = Object.keys(sources);
  const absent = keys
    .filter((key) => !offers.some((one) => mayHoldData(one) && isOf(key, one, 1)))
    .map((key) => sources[key]);
  // As in finding, the rest of the folder is searched only for want of a required source.
  const isSettled = absent.every(({ optional }) => optional);
  const isClaimed = (offer: Offer): boolean => keys.some((key) => isOf(key, offer, isSettled ? 1 : undefined));
  const own = new Set(offers.filter(isClaimed));
  const rest = offers.filter((offer) => !own.has(offer));
  const read = new Set([...own].map(topOf));
  const draft = drafts.find(
    (offer) => !isSettled || topOf(offer) === SPARK_DRAFTS || read.has(topOf(offer)) || isClaimed(offer),
  );

  const { loose, warnings } = isSettled
    ? besideSources(rest, read, absent, sources)
    : { loose: rest.filter(mayHoldData), warnings: [] };
  return {
    claimed: [...own].filter(mayHoldData),
    loose,
    strange: (isSettled ? [...own] : offers).filter((offer) => !mayHoldData(offer)),
    unfinished: draft?.path,
    warnings,
  };
}

/** A stranger's file is fetched for its columns only if the run would otherwise warn of going without a source. */
function besideSources(
  rest: Offer[],
  read: Set<string>,
  absent: SourceSpec[],
  sources: Sources,
): Pick<Needs, "loose" | "warnings"> {
  const lookalikes = new Set(
    [...new Set(rest.map(topOf))].filter((entry) => !read.has(entry) && isLookalike(entry, sources)),
  );
  const warnings = [...lookalikes].map(
    (entry) => `${entry} was not read. To include it, put a source's files in a folder of its name.`,
  );
  const sought = absent.filter(({ needs }) => needs);
  const beside = rest.filter(({ path }) => !path.includes("/") && isDataPath(path) && !lookalikes.has(path));
  if (sought.some(({ optional }) => optional === true)) return { loose: beside, warnings };
  if (sought.length > 0 && beside.length > 0) {
    const more = beside.length > 1 ? ` and ${beside.length - 1} more` : "";
    warnings.push(
      `${beside[0].path}${more} stayed in Azure, unread. A file that holds ${sought.map(({ name }) => name).join(" or ")} ` +
        "must be named so there. List any other under ignore in rollcall.yaml.",
    );
  }
  return { loose: [], warnings };
}

/** What a walk of the folder would come to. Within a Delta table the log decides, whatever a file is called. */
function offersIn(paths: string[], mapping: Mapping | undefined): { offers: Offer[]; drafts: Offer[] } {
  const tables = new Set(
    paths.flatMap((path) => foldersOf(path).find((folder) => path.startsWith(`${folder}${DELTA_LOG}/`)) ?? []),
  );
  const [offers, drafts]: Offer[][] = [[], []];
  for (const path of paths) {
    const table = tables.size > 0 ? foldersOf(path).find((folder) => tables.has(folder)) : undefined;
    const parts = (table ?? path).split("/");
    if (parts[0] === SAMPLE_FOLDER || isIgnored(path, mapping)) continue;
    const hidden = parts.findIndex(isClutter);
    if (hidden < 0) offers.push({ path, table });
    else if (parts[hidden] === SPARK_DRAFTS) drafts.push({ path: parts.slice(0, hidden + 1).join("/") });
  }
  return { offers, drafts };
}

/** Outermost first, each with its last slash. */
const foldersOf = (path: string): string[] => [
  "",
  ...[...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1)),
];
