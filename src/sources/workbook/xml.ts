import { isAscii } from "node:buffer";
import { StringDecoder } from "node:string_decoder";
import { SaxesParser } from "saxes";
import { InputError, firstLineOf } from "../../support/errors.ts";
import type { Zip, ZipEntry } from "../../support/zip.ts";
import { limits, mebibytes } from "../limits.ts";

/** One of the XML files inside a workbook. */
export interface Part {
  /** The workbook's name, for errors. */
  file: string;
  zip: Zip;
  entry: ZipEntry;
}

export const damaged = (file: string, cause: string): InputError =>
  new InputError(`${file} is cut short, damaged or not a workbook (${cause}). Save it again.`);

export function checkHeld(file: string, what: string, bytes: number): void {
  if (bytes <= limits.heldWorkbookBytes) return;
  throw new InputError(`${file}: ${what} is over the limit of ${mebibytes(limits.heldWorkbookBytes)}. Save it as CSV.`);
}

export async function* textsOf({ zip, entry }: Part): AsyncGenerator<string> {
  let decode: ((piece: Buffer) => string) | undefined;
  for await (const piece of zip.read(entry)) yield (decode ??= decoderFor(piece))(piece);
}

function decoderFor(start: Buffer): (piece: Buffer) => string {
  if (start[0] === 0xfe || start[0] === 0) {
    const bigEndian = new TextDecoder("utf-16be");
    return (piece) => bigEndian.decode(piece, { stream: true });
  }
  const isUtf16 = start[0] === 0xff || start[1] === 0;
  const decoder = new StringDecoder(isUtf16 ? "utf16le" : "utf8");
  if (isUtf16) return (piece) => decoder.write(piece);
  // A sheet is nearly all ASCII, which needs no decoding unless the last piece ended inside a character.
  let endedWhole = true;
  return (piece) => {
    const text = endedWhole && isAscii(piece) ? piece.toString("latin1") : decoder.write(piece);
    endedWhole = piece[piece.length - 1] < 0x80;
    return text;
  };
}

export interface Element {
  name: string;
  parent?: string;
  attributes: Record<string, string | undefined>;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(":") + 1);

/** The elements of a small part that have one of some names, without their namespaces. */
export async function elementsOf(part: Part, names: string[]): Promise<Element[]> {
  checkHeld(part.file, "one of its parts", part.entry.size);
  const parser = new SaxesParser();
  const [elements, open]: [Element[], string[]] = [[], []];
  parser.on("opentag", (tag) => {
    const [name, parent] = [withoutPrefix(tag.name), open.at(-1)];
    open.push(name);
    if (!names.includes(name)) return;
    const attributes = Object.entries(tag.attributes).map(([key, value]) => [withoutPrefix(key), value]);
    elements.push({ name, parent, attributes: Object.fromEntries(attributes) });
  });
  parser.on("closetag", () => open.pop());
  parser.on("error", (error) => {
    throw damaged(part.file, firstLineOf(error));
  });
  for await (const text of textsOf(part)) parser.write(text);
  parser.close();
  return elements;
}

/**
 * A large part in stretches that each end where a `name` element does, made plain enough to be read by patterns: with no
 * prefixes, comments or CDATA. An XML parser takes 40 s over a full sheet, and patterns take a few.
 */
export async function* stretchesOf(part: Part, name: string, root: string): AsyncGenerator<string> {
  const lastEnd = new RegExp(`^.*</(?:[\\w.-]+:)?${name}\\s*>`, "s");
  let rest = "";
  for await (const text of textsOf(part)) {
    const end = lastEnd.exec(text)?.[0].length ?? 0;
    const stretch = end > 0 ? plain(rest + text.slice(0, end)) : undefined;
    if (stretch !== undefined) yield stretch;
    rest = stretch === undefined ? rest + text : text.slice(end);
    checkHeld(part.file, "one row or text", rest.length);
  }
  const last = plain(rest) ?? "";
  if (!new RegExp(`</${root}\\s*>|<${root}\\b[^<>]*/>`).test(last)) throw damaged(part.file, "a part has no end");
  yield last;
}

/** Nothing, if the text ends inside a comment or CDATA. */
function plain(xml: string): string | undefined {
  let isWhole = true;
  // Looking for the rarer character first is several times quicker.
  const text = !(xml.includes("!") && xml.includes("<!"))
    ? xml
    : xml.replace(/<!--.*?(-->|$)|<!\[CDATA\[(.*?)(\]\]>|$)/gs, (_, commentEnd, data = "", dataEnd) => {
        isWhole &&= Boolean(commentEnd || dataEnd);
        return data.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
      });
  if (!isWhole) return undefined;
  return /:(?:row|si|worksheet|sst)\s*>/.test(text) ? text.replace(/<(\/?)[\w.-]+:/g, "<$1") : text;
}

export const attributeOf = (attributes: string, name: string): string | undefined =>
  new RegExp(`\\s${name}\\s*=\\s*["']([^"']*)`).exec(attributes)?.[1];

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const ESCAPE = /&(amp|lt|gt|quot|apos);|&#(x[\da-fA-F]{1,5}|\d{1,6});|_x([\da-fA-F]{4})_/g;

export const unescaped = (text: string): string =>
  text.replace(ESCAPE, (_, name?: string, point?: string, unit?: string) =>
    name ? ENTITIES[name] : String.fromCodePoint(Number(point ? `0${point}` : `0x${unit}`)),
  );

/** The text of a string, which may be in several runs. Phonetic guides are no part of it. */
export function richText(xml: string): string {
  const whole = /^(?:<is>)?<t(?: xml:space="preserve")?>([^<]*)<\/t>(?:<\/is>)?$/.exec(xml);
  if (whole) return unescaped(whole[1]);
  const runs = xml.replace(/<rPh\b.*?(<\/rPh\s*>|$)/gs, "").matchAll(/<t(?:\s[^<>]*)?(?<!\/)>([^<]*)/g);
  return unescaped(Array.from(runs, (run) => run[1]).join(""));
}
