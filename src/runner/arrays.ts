// Millions of small numbers go into the cache and out of it as they are, which is several times as quick as Arrow.
import type { DataFrame } from "nodejs-polars";
import type { Arrays } from "../dag/types.ts";
import { InputError } from "../support/errors.ts";
import { stack } from "../support/frames.ts";

const KINDS = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array };
const ALIGNMENT = 4;

export type Shapes = [bytesEach: keyof typeof KINDS, length: number][];

export const isArrays = (value: unknown): value is Arrays =>
  Array.isArray(value) && value.every((array) => Object.values(KINDS).some((Kind) => array instanceof Kind));

export function asFrame(value: DataFrame | Arrays, name: string): DataFrame {
  if (!isArrays(value)) return value;
  throw new InputError(`${name} is a list of arrays, where a frame is needed. Return it as a frame.`);
}

/** What several jobs returned under one name, as one. */
export const stackPieces = (pieces: (DataFrame | Arrays)[], name: string): DataFrame | Arrays =>
  pieces.every(isArrays) ? pieces.flat() : stack(pieces.map((piece) => asFrame(piece, name)));

export const shapesOf = (arrays: Arrays): Shapes =>
  arrays.map(({ BYTES_PER_ELEMENT, length }) => [BYTES_PER_ELEMENT as keyof typeof KINDS, length]);

const paddingAfter = (bytes: number): number => -bytes & (ALIGNMENT - 1);

export const bytesOf = (arrays: Arrays): Uint8Array[] =>
  arrays.flatMap(({ buffer, byteOffset, byteLength }) => [
    new Uint8Array(buffer, byteOffset, byteLength),
    new Uint8Array(paddingAfter(byteLength)),
  ]);

export function arraysIn(buffer: ArrayBuffer, shapes: Shapes): Arrays {
  let offset = 0;
  return shapes.map(([bytesEach, length]) => {
    const array = new KINDS[bytesEach](buffer, offset, length);
    offset += array.byteLength + paddingAfter(array.byteLength);
    return array;
  });
}
