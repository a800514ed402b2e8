import { type Stats, existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { SourceSpec } from "../../dag/source.ts";
import { plainName } from "../layout/names.ts";
import { SAMPLE_FOLDER } from "./find.ts";

const DATA = /\.(parquet|pq|xls[xmb]?|ods|csv|tsv|psv|tab|txt|jsonl|ndjson|json|gz|zip)$/i;

/** How tools name a file until it is whole. The group is the name that it will have. */
const DRAFTS = [
  /^\.(.+)\.[a-z\d]{6}$/i, // rsync
  /^\.azDownload-[\da-f-]{36}-(.+)$/, // AzCopy
  /^(.+)\.[\da-f]{8}(?:\.partial)?$/i, // rclone and the AWS command
  /^\.?(.+?)\.(?:part|partial|filepart|crdownload|tmp|_COPYING_|inprogress)$/i, // WinSCP, browsers, Hadoop and scripts
];
/** Where Spark, and rsync with --delay-updates, keep files until all are whole. */
const DRAFT_FOLDERS = ["_temporary", ".~tmp~"];
/** Hidden files that change when someone only looks. */
const BYSTANDERS = /^(\.DS_Store$|\._|\.~lock\.|~\$)/;

export interface Seen {
  path: string;
  stamp: string;
  changedAt: number;
  modifiedAt: number;
  /** A file or folder with nothing in it, which a copy may have made and not yet filled. */
  isEmpty: boolean;
  /** Set for a draft: the name that it will have, or "" if that is not known. */
  becomes?: string;
}

/** The files whose writing bears on some sources: their own, drafts, and hidden ones, which may be drafts. */
export function survey(data: string, sources: SourceSpec[], mapFile?: string): Seen[] {
  if (sources.length === 0) return [];
  if (!statOf(data)?.isDirectory()) {
    const drafts = entriesOf(dirname(data)).filter((entry) => draftOf(entry) === basename(data));
    return [data, ...drafts.map((entry) => join(dirname(data), entry))].flatMap((path) => visit(path, [], true));
  }
  const entries = entriesOf(data).filter((entry) => entry !== SAMPLE_FOLDER);
  const isOf = (entry: string, { name }: SourceSpec): boolean => plainName(entry).includes(plainName(name ?? ""));
  const own = entries.filter((entry) => sources.some((source) => isOf(entry, source)));
  const isMapped = Boolean(mapFile) || entries.some((entry) => /^rollcall\.ya?ml$/i.test(entry));
  const isByName =
    own.length > 0 && sources.every((source) => source.optional || own.some((entry) => isOf(entry, source)));
  // Where the sources are found by name, the other tables of a busy lake are no reason to wait.
  const watched = isByName && !isMapped ? entries.filter((entry) => own.includes(entry) || isDraft(entry)) : entries;
  return watched.flatMap((entry) => visit(join(data, entry), []));
}

function visit(path: string, ancestors: string[], isWanted = false): Seen[] {
  const [name, stats] = [basename(path), statOf(path)];
  if (!stats || BYSTANDERS.test(name)) return [];
  const { size, mtimeMs: modifiedAt, ctimeMs: changedAt, dev, ino } = stats;
  const seen: Seen = { path, stamp: `${size}-${modifiedAt}-${changedAt}`, changedAt, modifiedAt, isEmpty: size === 0 };
  if (isDraft(name)) return [{ ...seen, becomes: draftOf(name) ?? "" }];
  if (!stats.isDirectory()) return isWanted || DATA.test(name) || name.startsWith(".") ? [seen] : [];
  const id = `${dev}-${ino}`;
  const isOurs = name === "node_modules" || existsSync(join(path, "_pipelines"));
  if (isOurs || name.startsWith(".") || (ino > 0 && ancestors.includes(id))) return [];
  const entries = entriesOf(path);
  if (entries.length === 0) return [{ ...seen, isEmpty: true }];
  return entries.flatMap((entry) => visit(join(path, entry), [...ancestors, id]));
}

function draftOf(name: string): string | undefined {
  if (/\.(backup|\d{8})$/i.test(name)) return undefined;
  return DRAFTS.map((pattern) => pattern.exec(name)?.[1]).find((becomes) => becomes && DATA.test(becomes));
}

const isDraft = (name: string): boolean => DRAFT_FOLDERS.includes(name) || draftOf(name) !== undefined;

// What cannot be read is reported, in its own words, by the listing that follows.
function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}
