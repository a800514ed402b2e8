// How a pipeline declares its report and its named questions. Everything here is plain text and numbers, never markup.
import type { DataFrame } from "nodejs-polars";

/** Reads one of the pipeline's published tables. */
export type Tables = (name: string) => DataFrame;

type Value = number | null;

export type Chart = { title: string; caption?: string; unit?: string } & (
  | {
      kind: "line" | "bar" | "horizontal-bar";
      labels: string[];
      /** A `muted` series is background for the others, such as last year. */
      series: { name: string; values: Value[]; muted?: boolean }[];
    }
  | { kind: "spread"; points: { label: string; value: number; low: number; high: number }[] }
  | { kind: "heatmap"; columns: string[]; rows: string[]; values: Value[][]; worst: "low" | "high" }
);

export type Figure = { label: string; value: string; detail?: string; tone?: "good" | "bad" };

export type Block =
  | Chart
  | { kind: "figures"; figures: Figure[] }
  | { kind: "table"; title: string; caption?: string; columns: string[]; rows: string[][] }
  | { kind: "text"; text: string };

export interface Section {
  heading: string;
  blocks: Block[];
}

export interface Report {
  title: string;
  /** The first option of each is shown first. */
  selectors?: { label: string; options: string[] }[];
  /** Called for every combination of options, with the position of each. */
  page(...chosen: number[]): Section[];
}

export interface Question {
  name: string;
  title: string;
  /** What to ask first, by the name that `--param` gives it. */
  prompts?: Record<string, { label: string; choices(tables: Tables): string[]; many?: boolean }>;
  answer(tables: Tables, chosen: Record<string, string[]>): DataFrame;
}

/** The part of a pipeline that reads its published tables. */
export interface Answers {
  /** What `rollcall report` draws. */
  report?: (tables: Tables) => Report;
  /** What `rollcall explore` offers. */
  questions?: readonly Question[];
}
