// The inputs of the attendance benchmark, made when first wanted.
import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { duck, emptied, generate, quote, scratch, seconds } from "./measure.ts";

const FACT = "fact_AttendanceSession";

/** A folder is named only once it is whole, so that an interrupted start is not reused. */
async function kept(dir: string, make: (draft: string) => Promise<unknown>): Promise<string> {
  if (existsSync(dir)) return dir;
  const draft = emptied(`${dir}.${process.pid}`);
  await make(draft);
  renameSync(draft, dir);
  return dir;
}

export const trustOf = (schools: number, store: string): Promise<string> =>
  kept(join(store, `trust-${schools}`), (dir) =>
    seconds(generate("attendance-weekly", dir, "--schools", String(schools), "--pupils", "1100", "--shuffled")),
  );

/** The same rows in one file, with the schools mixed. */
export const asOneFile = (trust: string, extension: string, store: string): Promise<string> =>
  kept(join(store, `one-${extension}`), (dir) => {
    for (const name of readdirSync(trust))
      if (name !== FACT) cpSync(join(trust, name), join(dir, name), { recursive: true });
    const rows = `FROM read_parquet(${quote(join(trust, FACT, "*/*.parquet"))}, hive_partitioning = false) ORDER BY attendancesessionkey`;
    return duck.run(`COPY (${rows}) TO ${quote(join(dir, `${FACT}.${extension}`))}`);
  });

/** A copy of the trust, and a function that gives one school's file contents that it has never had, so that no cache has seen them. */
export function changeable(trust: string): { dir: string; change(): Promise<void> } {
  const dir = join(scratch, "changing");
  mkdirSync(dir);
  cpSync(trust, dir, { recursive: true });
  const files = readdirSync(join(trust, FACT), { recursive: true, encoding: "utf8" }).sort();
  const file = join(
    FACT,
    files.find((path) => path.endsWith(".parquet"))!,
  );
  const corrected = join(scratch, "corrected.parquet");
  let changes = 0;
  async function change(): Promise<void> {
    // A Thursday of the autumn term, and then each one before it.
    const day = `DATE '2024-10-17' - ${7 * changes++}`;
    const rows = `FROM read_parquet(${quote(join(trust, file))}, hive_partitioning = false) WHERE "Date" <> (${day})::TEXT`;
    await duck.run(`COPY (${rows}) TO ${quote(corrected)}`);
    writeFileSync(join(dir, file), readFileSync(corrected), { flush: true });
  }
  return { dir, change };
}
