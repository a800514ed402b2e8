import { isAscii, isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { InputError } from "../../support/errors.ts";
import { type Place, countLines } from "../bytes.ts";
import type { Reading } from "../types.ts";

/** UTF-16 or UTF-32, told by a byte-order mark or by which bytes are zero. */
export function wideEncoding(head: Buffer): "utf32" | "utf16le" | "utf16be" | undefined {
  const mark = head.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return "utf32";
  if (mark.startsWith("fffe")) return "utf16le";
  if (mark.startsWith("feff")) return "utf16be";
  const sample = head.subarray(0, 4096);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (Math.max(even, odd) * 10 <= sample.length || Math.min(even, odd) * 4 > Math.max(even, odd)) return undefined;
  return odd > even ? "utf16le" : "utf16be";
}

const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}/;

/** Byte patterns that Western European text in Windows-1252 does not have, and other code pages do. */
const NOT_WESTERN = new RegExp(
  [
    /[\x81\x83\x8d\x8f\x90\x9d]/, // unassigned, or the florin sign
    /[\x81-\x90\x98-\x9f\xa1-\xff]{3}|[\x80-\x9f\xa1-\xff]{5}/, // a whole word outside ASCII
    /[a-z][\x8a\x8c\x8e\x9f\xc0-\xd6\xd8-\xde]/, // a capital inside a word
    /[A-Za-z][\x80\x82-\x84\x86-\x89\x8b\x98\x9b\xa1-\xac\xaf-\xb3\xb5\xb6\xb8-\xbf\xd7\xf7][a-z]/, // a symbol inside a word
  ]
    .map(({ source }) => source)
    .join("|"),
);

/** Returns a function that makes each chunk of a file UTF-8, or says why it cannot tell what the bytes mean. */
export function narrowDecoder(reading: Reading, place: Place): (chunk: Buffer) => Buffer {
  let seen: "ascii" | "utf8" | "legacy" = "ascii";
  const refuse = (chunk: Buffer, offset: number, cause: string): InputError => {
    const line = place.line + countLines(chunk.toString("latin1", 0, offset));
    return new InputError(`${reading.file}, line ${line}: ${cause}`);
  };

  return (chunk) => {
    if (chunk.includes(0)) {
      throw refuse(chunk, chunk.indexOf(0), "a NUL byte, so the file is damaged or is not text. Export it again.");
    }
    if (isAscii(chunk)) return chunk;
    if (seen !== "legacy" && isUtf8(chunk)) {
      seen = "utf8";
      return chunk;
    }
    const bytes = chunk.toString("latin1");
    const { encoding } = reading.params;
    if (!encoding && NOT_WESTERN.test(bytes) && seen !== "utf8") {
      throw refuse(
        chunk,
        bytes.search(NOT_WESTERN),
        "the text is neither UTF-8 nor Western European, so its encoding is unknown. " +
          "Name the code page, as in --param encoding=windows-1251, or save the file as UTF-8.",
      );
    }
    if (seen === "utf8" || (!encoding && UTF8_SEQUENCE.test(bytes))) {
      throw refuse(
        chunk,
        firstNonUtf8(chunk),
        "the file mixes UTF-8 with another encoding, or is in a multi-byte code page. " +
          "Save all of it as UTF-8, or name the code page with --param encoding.",
      );
    }
    if (!encoding && seen === "ascii") {
      reading.warn(
        `${reading.file} is not UTF-8 and was read as Windows-1252. If that is wrong, set --param encoding.`,
      );
    }
    seen = "legacy";
    const text = decode(chunk, encoding ?? "windows-1252");
    if (!text.includes("\ufffd")) return Buffer.from(text);
    throw refuse(chunk, firstNonUtf8(chunk), `the text is not ${encoding}. Correct --param encoding.`);
  };
}

/** Loaded on first use, as few files need it. */
export const loadIconv = (): typeof import("iconv-lite") => createRequire(import.meta.url)("iconv-lite");

function decode(chunk: Buffer, encoding: string): string {
  const iconv = loadIconv();
  if (iconv.encodingExists(encoding)) return iconv.decode(chunk, encoding);
  throw new InputError(`encoding=${encoding} is not a known code page. Use a name such as windows-1251 or macintosh.`);
}

function firstNonUtf8(chunk: Buffer): number {
  const text = chunk.toString();
  return Buffer.byteLength(text.slice(0, Math.max(0, text.indexOf("\ufffd"))));
}
