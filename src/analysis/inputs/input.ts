import type { ReaderParams } from "../../dag/source.ts";
import { type Database, withDuckDB } from "../../support/duckdb.ts";
import { InputError, firstLineOf } from "../../support/errors.ts";
import type { Rows } from "../sql/rows.ts";

export interface Opening {
  warehouse: string;
  params: ReaderParams;
  warn(message: string): void;
}

export interface Opened extends Rows {
  /** Its cells as written, where that says more than its rows do. */
  asRead?: Rows;
  /** In a text file, no value is an empty cell and not a null. */
  isText?: boolean;
}

/** A table, file or folder that has been found but not yet read. */
export interface Input {
  /** What to call it in a message. */
  label: string;
  /** The files that DuckDB itself has to reach. */
  files: string[];
  open(database: Database, wanted?: { asRead?: boolean }): Promise<Opened>;
}

/** Does some work in a database that can reach these inputs and nothing else. */
export async function withInputs<Result>(
  inputs: Input[],
  work: (database: Database) => Promise<Result>,
): Promise<Result> {
  const files = inputs.flatMap((input) => input.files);
  try {
    return await withDuckDB(files, work);
  } catch (error) {
    const cause = /^(?:IO|Invalid|Invalid Input|Conversion|Not implemented) Error: (.*)/.exec(firstLineOf(error))?.[1];
    if (!cause || files.length === 0 || /Could not write/.test(cause)) throw error;
    const named = inputs.filter((input) => input.files.some((file) => cause.includes(file)));
    const labels = (named.length > 0 ? named : inputs).map(({ label }) => label).join(" or ");
    throw new InputError(`${labels} ${faultOf(cause)}`);
  }
}

function faultOf(cause: string): string {
  if (/^No files found|No such file/.test(cause))
    return `has lost a file, or was replaced while it was being read (${cause}). Try again.`;
  if (/unsupported|only supported|not supported/i.test(cause))
    return `has a column in a form that cannot be read (${cause}). Query the others, or export it with default settings.`;
  return `is cut short or damaged, and cannot be read (${cause}). Copy or export it again.`;
}
