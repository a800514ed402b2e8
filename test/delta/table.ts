// Writes Delta tables as the protocol describes them, with none of Rollcall's code.
import { mkdirSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import { write } from "../support/cli.ts";
import { quote, sql } from "../support/duck.ts";

const padded = (number, digits = 20) => String(number).padStart(digits, "0");
const lines = (actions) => `${actions.map((action) => JSON.stringify(action)).join("\n")}\n`;

export const field = (name, type, physicalName) => ({
  name,
  type,
  nullable: true,
  metadata: physicalName ? { "delta.columnMapping.physicalName": physicalName } : {},
});

/** `columns` is a list of fields, or a type for each name. */
export const metaData = (columns, partitionColumns = [], configuration = {}) => ({
  metaData: {
    id: "0",
    format: { provider: "parquet" },
    schemaString: JSON.stringify({
      type: "struct",
      fields: Array.isArray(columns) ? columns : Object.entries(columns).map(([name, type]) => field(name, type)),
    }),
    partitionColumns,
    configuration,
  },
});

export const protocol = (...readerFeatures) => ({
  protocol: readerFeatures.length > 0 ? { minReaderVersion: 3, readerFeatures } : { minReaderVersion: 1 },
});

export const remove = ({ add: { path, deletionVector } }) => ({ remove: { path, deletionVector } });

const CHECKPOINT = `{
  add: 'STRUCT(path TEXT, partitionValues MAP(TEXT, TEXT), size BIGINT, modificationTime BIGINT, stats TEXT,
    deletionVector STRUCT(storageType TEXT, pathOrInlineDv TEXT, "offset" INT, sizeInBytes INT, cardinality BIGINT))',
  remove: 'STRUCT(path TEXT)',
  metaData: 'STRUCT(id TEXT, format STRUCT(provider TEXT), schemaString TEXT, partitionColumns TEXT[], configuration MAP(TEXT, TEXT))',
  protocol: 'STRUCT(minReaderVersion INT, readerFeatures TEXT[])'}`;

export function deltaTable(dir) {
  const log = join(dir, "_delta_log");
  let [version, written] = [-1, 0];

  async function save(path, select) {
    mkdirSync(dirname(path), { recursive: true });
    await sql(`COPY (${select}) TO ${quote(path)} (FORMAT parquet)`);
    return statSync(path).size;
  }

  async function saveActions(name, actions) {
    const draft = join(write(log, { draft: lines(actions) }), "draft");
    await save(
      join(log, name),
      `FROM read_json(${quote(draft)}, format = 'newline_delimited', columns = ${CHECKPOINT})`,
    );
    rmSync(draft);
  }

  return {
    dir,
    log,
    saveActions,
    /** Writes a data file, and returns the action that would add it. */
    async file(path, select, partitionValues = {}) {
      const size = await save(join(dir, path), select);
      return { add: { path: encodeURI(path), partitionValues, size, modificationTime: ++written } };
    },
    commit: (...actions) => write(log, { [`${padded(++version)}.json`]: lines([{ commitInfo: {} }, ...actions]) }),
    /** Of the last commit. Each argument is the actions of one part. */
    async checkpoint(...parts) {
      for (const [index, actions] of parts.entries()) {
        const part = parts.length > 1 ? `.${padded(index + 1, 10)}.${padded(parts.length, 10)}` : "";
        if (actions) await saveActions(`${padded(version)}.checkpoint${part}.parquet`, actions);
      }
    },
    checkpointV2: (actions) =>
      write(log, { [`${padded(version)}.checkpoint.00000000-0000-4000-8000-000000000000.json`]: lines(actions) }),
    forget: (...versions) => versions.forEach((each) => rmSync(join(log, `${padded(each)}.json`))),
  };
}

const Z85 = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";
const bytesOf = (Type, values) => Buffer.from(Type.from(values).buffer);
const bigEndian = (value) => bytesOf(Uint32Array, [value]).reverse();

function toZ85(bytes) {
  const whole = Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const words = Array.from({ length: whole.length / 4 }, (_, word) => whole.readUInt32BE(word * 4));
  return words.flatMap((word) => [4, 3, 2, 1, 0].map((place) => Z85[Math.floor(word / 85 ** place) % 85])).join("");
}

/** A Roaring bitmap of sorted rows. With `asRuns`, the rows of each 65,536 must be consecutive. */
export function bitmapOf(rows, asRuns = false) {
  const keys = [...new Set(rows.map((row) => row >> 16))];
  const lows = keys.map((key) => rows.filter((row) => row >> 16 === key).map((row) => row & 0xffff));
  const containers = lows.map((low) => {
    if (asRuns) return bytesOf(Uint16Array, [1, low[0], low.length - 1]);
    if (low.length <= 4096) return bytesOf(Uint16Array, low);
    const bits = Buffer.alloc(8192);
    for (const row of low) bits[row >> 3] |= 1 << (row & 7);
    return bits;
  });
  return Buffer.concat([
    bytesOf(Uint32Array, [1681511377, 1, 0, 0]),
    asRuns ? bytesOf(Uint16Array, [12347, keys.length - 1]) : bytesOf(Uint32Array, [12346, keys.length]),
    Buffer.alloc(asRuns ? Math.ceil(keys.length / 8) : 0, 0xff),
    bytesOf(
      Uint16Array,
      keys.flatMap((key, index) => [key, lows[index].length - 1]),
    ),
    Buffer.alloc(asRuns && keys.length < 4 ? 0 : 4 * keys.length),
    ...containers,
  ]);
}

export const VECTOR_FILE = "ab/deletion_vector_11111111-1111-1111-1111-111111111111.bin";

/** The same file less some rows, which are listed in the log, or else in `VECTOR_FILE` under `dir`. */
export function without({ add }, rows, { dir, asRuns } = {}) {
  const bitmap = bitmapOf(rows, asRuns);
  const framed = Buffer.concat([Buffer.of(1), bigEndian(bitmap.length), bitmap, bigEndian(crc32(bitmap))]);
  if (dir) write(dir, { [VECTOR_FILE]: framed });
  const place = dir
    ? { storageType: "u", pathOrInlineDv: `ab${toZ85(Buffer.alloc(16, 0x11))}`, offset: 1 }
    : { storageType: "i", pathOrInlineDv: toZ85(bitmap) };
  return { add: { ...add, deletionVector: { ...place, sizeInBytes: bitmap.length, cardinality: rows.length } } };
}
