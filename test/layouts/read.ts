import { join } from "node:path";
import { findSources } from "../../src/sources/find/find.ts";
import { openSource } from "../../src/sources/open.ts";
import { sources as attendance } from "../../tasks/attendance-weekly/ingest/sources.ts";
import { scratch, write } from "../support/cli.ts";
import { csv, plusDays } from "./school.ts";

export const FACT = "fact_AttendanceSession";

/** A file given as rows is saved as CSV. */
export const folderOf = (files) =>
  write(
    scratch(),
    Object.fromEntries(Object.entries(files).map(([path, body]) => [path, Array.isArray(body) ? csv(body) : body])),
  );

/** Finds and reads every source, as a run would. `data` is a path within the folder. */
export async function read(files, { data = "", sources = attendance, params = {}, ...finding } = {}) {
  const dataDir = join(typeof files === "string" ? files : folderOf(files), data);
  const { files: found, warnings, notes } = await findSources(dataDir, sources, { params, ...finding });
  const context = { dataDir, params, warn: (text) => warnings.push(text), note: (text) => notes.push(text) };
  const [rows, asRead] = [{}, []];
  let setAside = 0;
  for (const [name, spec] of Object.entries(sources)) {
    rows[name] = [];
    for await (const batch of openSource(
      spec,
      found[name].map((file) => ({ file })),
      context,
    ).coded()) {
      setAside += batch.setAside?.rowNumbers.length ?? 0;
      for (const [at, row] of batch.rowNumbers.entries()) {
        const cells = Object.entries(batch.columns).map(([column, { codes, values, asRead: texts }]) => {
          asRead.push(texts[codes[at]]);
          const value = values[codes[at]];
          return [column, spec.columns[column]?.type === "date" && value ? plusDays("1970-01-01", value) : value];
        });
        rows[name].push({ ...Object.fromEntries(cells), file: batch.file, row });
      }
    }
  }
  return { rows, sessions: rows[FACT], asRead, setAside, warnings, notes, files: found };
}

/** Each pupil's sessions, without the keys, which may be hashed. */
export function registers(sessions) {
  const byPupil = new Map();
  for (const { studentkey, pupil, Date: day, date, Session, half, Mark, mark } of sessions) {
    const key = pupil?.id ?? studentkey;
    byPupil.set(key, [...(byPupil.get(key) ?? []), `${day ?? date} ${Session ?? half} ${Mark ?? mark}`]);
  }
  return [...byPupil.values()].map((lines) => lines.sort().join()).sort();
}

export const refusalOf = (...args) =>
  read(...args).then(
    () => "It was read.",
    (error) => (error.name === "InputError" ? error.message : Promise.reject(error)),
  );
