// Deletion vectors: the rows that are still in a data file, but no longer in the table.
import { closeSync, openSync, readSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { crc32 } from "node:zlib";
import { InputError, firstLineOf } from "../../../support/errors.ts";
import type { Add } from "./actions.ts";
import { unsupported } from "./features.ts";
import { pathWithin } from "./paths.ts";
import { readBitmap } from "./roaring.ts";
import type { DeletionVector } from "./types.ts";

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
const MAGIC = 1681511377;
const UUID_LENGTH = 20;

function fromZ85(text: string): Buffer {
  const bytes = Buffer.alloc(Math.floor(text.length / 5) * 4);
  for (let word = 0; word < bytes.length / 4; word++) {
    const digits = [...text.slice(word * 5, word * 5 + 5)];
    bytes.writeUInt32BE(digits.reduce((sum, digit) => sum * 85 + Z85.indexOf(digit), 0) >>> 0, word * 4);
  }
  return bytes;
}

export function locateVector(table: string, dataFile: string, { deletionVector }: Add): DeletionVector | undefined {
  if (!deletionVector) return undefined;
  const { storageType, pathOrInlineDv: place, offset, sizeInBytes: bytes, cardinality: rows } = deletionVector;
  if (storageType === "i") return { bytes, rows, inline: place };
  if (storageType !== "u" && storageType !== "p")
    throw unsupported(table, `deletion vectors (deletionVectors) stored as "${storageType}"`);
  const file = pathWithin(table, storageType === "p" ? place : namedByUuid(place));
  return { bytes, rows, file: relative(dirname(dataFile), file), offset: offset ?? 1 };
}

function namedByUuid(place: string): string {
  const hex = fromZ85(place.slice(-UUID_LENGTH)).toString("hex");
  const uuid = hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  return join(place.slice(0, -UUID_LENGTH), `deletion_vector_${uuid}.bin`);
}

/** The positions of a data file's deleted rows, from 0 and in order. */
export function deletedRows(dataFile: string, vector: DeletionVector): Uint32Array {
  try {
    const bytes =
      "inline" in vector
        ? fromZ85(vector.inline)
        : readChecked(join(dirname(dataFile), vector.file), vector.offset, vector.bytes);
    if (bytes.readUInt32LE() !== MAGIC) throw new Error("it is in an unknown format");
    return readBitmap(bytes.subarray(4), vector.rows);
  } catch (error) {
    throw new InputError(
      `The deletion vector of ${dataFile} cannot be read (${firstLineOf(error)}). Copy the Delta table again.`,
    );
  }
}

/** In a file, a vector lies between its length and its checksum. */
function readChecked(path: string, offset: number, length: number): Buffer {
  const framed = Buffer.alloc(length + 8);
  const descriptor = openSync(path, "r");
  try {
    readSync(descriptor, framed, 0, framed.length, offset);
  } finally {
    closeSync(descriptor);
  }
  const bytes = framed.subarray(4, -4);
  if (framed.readUInt32BE() === length && framed.readUInt32BE(length + 4) === crc32(bytes)) return bytes;
  throw new Error("it fails its checksum");
}
