export interface Health {
  ok: boolean;
  problems: string[];
}

/**
 * What `serve` does on request. Files and folders are never the caller's to choose. Starting a run gives its id, or
 * nothing if it is still waiting its turn, and fails with a message that is fit to show.
 */
export interface Service {
  runNow(request: { pipeline: string; schedule?: string; params: Record<string, string> }): Promise<string | undefined>;
  retry(run: string): Promise<string | undefined>;
  health(): Health;
}
