// How a pipeline declares its report, workbook and named questions. Everything is plain text and numbers, never markup.
import type { DataFrame } from "nodejs-polars";
import type { z } from "zod";
import type { ColumnSpec, Source } from "./source.ts";

/** Reads one of the pipeline's published tables. */
export type Tables = (name: string) => DataFrame;

type Value = number | null;

export type Chart = {
  title: string;
  caption?: string;
  unit?: string;
  /** What the labels or columns are, such as "Week of". It heads them in the chart's table of values. */
  labelHeading?: string;
} & (
  | {
      kind: "line" | "bar" | "horizontal-bar";
      labels: string[];
      /** A `muted` series is background for the others, such as last year. */
      series: { name: string; values: Value[]; muted?: boolean }[];
      /** The positions of the labels whose bars stand out. The other bars are muted. */
      highlight?: number[];
    }
  | { kind: "spread"; points: { label: string; value: number; low: number; high: number }[] }
  | {
      kind: "heatmap";
      columns: string[];
      rows: string[];
      values: Value[][];
      worst: "low" | "high";
      /** A value that is neither good nor bad. Those either side of it get different colours. */
      centre?: number;
    }
);

export type Figure = { label: string; value: string; detail?: string; tone?: "good" | "bad" };

/** A table's cell. A number may be plain text. `value` is what is sorted and downloaded, unless `order` sorts it. */
export type Cell = string | { text: string; value: string | number | null; order?: number };

export type Block =
  | Chart
  | { kind: "figures"; figures: Figure[] }
  | { kind: "table"; title: string; caption?: string; columns: string[]; rows: Cell[][] }
  | { kind: "text"; text: string }
  | { kind: "notes"; title: string; notes: string[]; tone?: "warning" };

export interface Section {
  heading: string;
  blocks: Block[];
}

export interface Report {
  title: string;
  /** The first option of each is shown first. `name` stands for it in the URL, and defaults to the label. */
  selectors?: { label: string; name?: string; options: string[] }[];
  /** Shown above every page. By default they are the run's, so a report that shows those itself gives none. */
  warnings?: string[];
  /** Called for every combination of options, with the position of each. */
  page(...chosen: number[]): Section[];
}

/** A sheet of a workbook. The frame's column names are its header. */
export interface Sheet {
  name: string;
  /** Shown above the header. */
  note?: string;
  rows: DataFrame;
  /** Excel's number formats by column name, such as `0.0%`. */
  formats?: Record<string, string | undefined>;
}

/** What a report or workbook knows besides the tables. */
export interface ReportContext<Params = Record<string, unknown>> {
  /** Those given to `rollcall report`, read by the pipeline's `reportParams`. */
  params: Params;
  /** Whether a table was published. Older versions may lack the newer tables. */
  has(table: string): boolean;
  /** The run that published the tables. */
  run: {
    id: string;
    publishedAt: string;
    isSample: boolean;
    params: Record<string, unknown>;
    /** Undefined for a version from before they were kept. */
    warnings?: string[];
    /** Those of the warnings that would have held an unattended run. */
    holds?: string[];
  };
}

export interface WorkbookContext<Params = Record<string, unknown>> extends ReportContext<Params> {
  /** Opens a source as it is now, with columns that a run never reads. Only its owner can then read the workbook. */
  openSource(name: string, extra: Record<string, ColumnSpec>): Promise<Source>;
  /** Says something to whoever asked for the workbook. */
  warn(message: string): void;
}

export interface Prompt {
  label: string;
  choices(tables: Tables): string[];
  many?: boolean;
  /** The choice to take when none is given. */
  default?(choices: string[], tables: Tables): string | undefined;
  /** The choice that some other text stands for, as a key does for a name. */
  resolve?(typed: string, tables: Tables): string | undefined;
  /** It may be left out, and then nothing is chosen. */
  optional?: boolean;
}

export interface Question {
  name: string;
  title: string;
  /** What to ask first, by the name that `--param` gives it. */
  prompts?: Record<string, Prompt>;
  /** `note` says what a reader must know about the answer, apart from it. */
  answer(tables: Tables, chosen: Record<string, string[]>, note: (message: string) => void): DataFrame;
}

/** The part of a pipeline that reads its published tables. */
export interface Answers {
  /** What `rollcall report` draws. */
  report?(tables: Tables, context: ReportContext): Report;
  /** What `rollcall report --out FILE.xlsx` writes. */
  workbook?(tables: Tables, context: WorkbookContext): Sheet[] | Promise<Sheet[]>;
  /** The parameters that both take. */
  reportParams?: z.ZodObject;
  /** What `rollcall explore` offers. */
  questions?: readonly Question[];
}
