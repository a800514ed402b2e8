import { posix } from "node:path";
import { InputError } from "../../support/errors.ts";
import { type Zip, openZip, zipLimits } from "../../support/zip.ts";
import { limits } from "../limits.ts";
import type { Reading } from "../types.ts";
import { type NumberStyle, readStyles } from "./styles.ts";
import { type Part, checkHeld, damaged, elementsOf, richText, stretchesOf } from "./xml.ts";

export interface Sheet extends Part {
  name: string;
  isHidden: boolean;
}

/** What a workbook's cells refer to. */
export interface Book {
  sheets: Sheet[];
  strings: string[];
  styles: NumberStyle[];
  /** Its dates count days from 1904, as on early Macs, and not from 1900. */
  isFrom1904: boolean;
  /** Its writer left the formulas for Excel to work out on opening. */
  awaitsCalculation: boolean;
  close(): void;
}

export async function openBook({ file, path }: Reading): Promise<Book> {
  const zip = await openZip(path, file, { ...zipLimits, unpackedBytes: limits.unpackedWorkbookBytes });
  try {
    return await readBook(file, zip);
  } catch (error) {
    zip.close();
    throw error;
  }
}

const isOn = (value = ""): boolean => /^\s*(1|true|on)\s*$/i.test(value);

async function readBook(file: string, zip: Zip): Promise<Book> {
  const entries = new Map(zip.entries.map((entry) => [posix.resolve("/", entry.name.toLowerCase()), entry]));
  const partAt = (path: string): Part | undefined => {
    const entry = entries.get(path.toLowerCase());
    return entry && { file, zip, entry };
  };
  const main = (await linksOf("/", partAt)).find(({ type }) => type === "officeDocument")?.path ?? "/xl/workbook.xml";
  const workbook = partAt(main);
  if (main.endsWith(".bin") || (!workbook && (partAt("/content.xml") || partAt("/index/document.iwa")))) {
    throw new InputError(
      `${file} is an xlsb, OpenDocument or Numbers spreadsheet. Open it, and save it as xlsx or CSV.`,
    );
  }
  if (!workbook) throw damaged(file, "it is a zip with no workbook in it");

  const links = await linksOf(main, partAt);
  const linked = (kind: string): Part | undefined =>
    partAt(links.find(({ type }) => type === kind)?.path ?? `/xl/${kind}.xml`);
  const elements = await elementsOf(workbook, ["sheet", "workbookPr", "calcPr"]);
  const setting = (name: string): boolean => elements.some(({ attributes }) => isOn(attributes[name]));
  const sheets = elements.flatMap(({ name, attributes }): Sheet[] => {
    const link = links.find(({ id }) => id === attributes.id);
    // A sheet may also be a chart, or hold macros.
    if (name !== "sheet" || (link && link.type !== "worksheet")) return [];
    const part = link && partAt(link.path);
    if (!part) throw damaged(file, "one of its sheets is missing");
    return [{ ...part, name: attributes.name ?? "", isHidden: /hidden/i.test(attributes.state ?? "") }];
  });
  return {
    sheets,
    strings: await readStrings(linked("sharedStrings")),
    styles: await readStyles(linked("styles")),
    isFrom1904: setting("date1904"),
    awaitsCalculation: setting("fullCalcOnLoad"),
    close: zip.close,
  };
}

/** The parts that a part refers to. Their paths are only ever looked up among the zip's entries. */
async function linksOf(
  path: string,
  partAt: (path: string) => Part | undefined,
): Promise<{ id?: string; type: string; path: string }[]> {
  const { dir, base } = posix.parse(path);
  const part = partAt(posix.join(dir, "_rels", `${base}.rels`));
  return (part ? await elementsOf(part, ["Relationship"]) : []).map(
    ({ attributes: { Id, Type = "", Target = "" } }) => ({
      id: Id,
      type: posix.basename(Type),
      path: posix.resolve(dir, Target.replaceAll("\\", "/")),
    }),
  );
}

async function readStrings(part?: Part): Promise<string[]> {
  const strings: string[] = [];
  if (!part?.entry.size) return strings;
  checkHeld(part.file, "its text", part.entry.size);
  for await (const xml of stretchesOf(part, "si", "sst")) {
    for (const [, inside = ""] of xml.matchAll(/<si(?:\s[^<>]*?)?(?:\/>|>(.*?)(?:<\/si\s*>|$))/gs))
      strings.push(richText(inside));
  }
  return strings;
}
