import { join } from "node:path";
import type { DataFrame } from "nodejs-polars";
import type { Shapes } from "../runner/arrays.ts";
import { readFrame, readResult } from "../runner/cache.ts";
import { readLog } from "../runner/log.ts";
import { type RunRecord, runDir } from "../runner/record.ts";
import { frameOf, recordsOf, stack } from "../support/frames.ts";
import { plural } from "../support/text.ts";
import { homeOf } from "../warehouse/layout.ts";
import type { Located, Printed } from "./options.ts";
import { colours, formatTable, print, printJson, tell } from "./output.ts";
import { printSummary } from "./summary.ts";

const ROWS_SHOWN = 10;

interface Preview {
  name: string;
  rows: number;
  partitions: number;
  head: DataFrame;
}

/** What `run --only` shows: what the tasks printed, and the start of each frame of the last one. */
export function printPreview(run: RunRecord, options: Located & Printed): void {
  for (const { task, msg, isPrinted } of readLog(runDir(options.warehouse, run)))
    if (isPrinted) tell(`${task}: ${msg}`);
  if (run.state !== "succeeded") return printSummary([run], options);
  const previews = previewsOf(run, options.warehouse);
  const recordsIn = (head: DataFrame): object[] => recordsOf<object>(head, { dates: "text" });
  if (options.json)
    return printJson({ ...run, output: previews.map((each) => ({ ...each, head: recordsIn(each.head) })) });
  for (const { name, rows, partitions, head } of previews) {
    const size = plural(rows, "row") + (partitions > 1 ? ` in ${plural(partitions, "partition")}` : "");
    const types = head.dtypes.map(({ variant }) => variant);
    const cells = recordsIn(head).map((row) => head.columns.map((column) => cellText(Reflect.get(row, column))));
    print(`\n${colours.bold(name)}: ${size}\n${formatTable(head.columns, [types, ...cells])}`);
  }
  printSummary([run], options);
}

const cellText = (value: unknown): string => (typeof value === "object" ? JSON.stringify(value) : String(value));

const sizesOf = (arrays: Shapes): DataFrame =>
  frameOf(
    { array: "text", length: "integer" },
    arrays.map(([bytes, length]) => ({ array: `Uint${8 * bytes}Array`, length })),
  );

function previewsOf({ pipeline, tasks, only }: RunRecord, warehouse: string): Preview[] {
  const previews = new Map<string, Preview>();
  for (const { key } of tasks.at(-1)!.jobs) {
    const entry = join(homeOf(warehouse, pipeline).cache, key);
    for (const [frame, stored] of (readResult(entry)?.pieces ?? []).flatMap(({ frames }) => Object.entries(frames))) {
      const rows = stored.arrays ? sizesOf(stored.arrays) : (readFrame(entry, stored, true) as DataFrame);
      const name = frame ? `${only}.${frame}` : only!;
      const preview = previews.get(name) ?? { name, rows: 0, partitions: 0, head: rows.head(0) };
      if (preview.rows < ROWS_SHOWN) preview.head = stack([preview.head, rows.head(ROWS_SHOWN - preview.rows)]);
      previews.set(name, { ...preview, rows: preview.rows + rows.height, partitions: preview.partitions + 1 });
    }
  }
  return [...previews.values()];
}
