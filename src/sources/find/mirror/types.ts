import type { SourceSpec } from "../../../dag/source.ts";

export interface MirrorRequest {
  pipeline: string;
  sources: Record<string, SourceSpec>;
  /** A local mapping file, which may say which files are read. */
  mapFile?: string;
  /** The mirror is refused a place inside it. */
  warehouse?: string;
  /** How long to wait for Spark to finish writing a source. */
  waitSeconds?: number;
  signal?: AbortSignal;
  say(line: string): void;
}

export interface OpenData {
  dir: string;
  /** About files that were left in Azure, and that finding will therefore not see. */
  warnings: string[];
  /** Looks at Azure again. */
  refresh(): Promise<void>;
  /** A message with the address in place of the mirror's path. */
  named(text: string): string;
  /** Until then no other command changes the mirror. */
  release(): void;
}

export interface Blob {
  name: string;
  /** Where it goes, relative to the mirror. */
  path: string;
  size: number;
  etag: string;
  modified: Date;
}

export interface Remote {
  /** By path. */
  blobs: Map<string, Blob>;
  /** Its path, if the address names one blob and not a folder of them. */
  file?: string;
  warnings: string[];
}
