import { z } from "zod";
import { deliveryArguments } from "../deliver/destination.ts";
import { storedDestination } from "../deliver/stored.ts";
import { knownPipelines } from "../project/locate.ts";
import { storedRef } from "../runner/record.ts";

/** What a run can be given, with no credential in it. */
export const runSettingsSchema = z.object({
  ref: storedRef,
  dataDir: z.string().optional(),
  params: z.record(z.string(), z.string()),
  map: z.string().optional(),
  deliver: z.array(storedDestination).optional(),
  downstream: z.boolean().optional(),
  timeout: z.number().optional(),
  wait: z.number().optional(),
});

export type RunSettings = z.infer<typeof runSettingsSchema>;

export function runArguments(settings: RunSettings): string[] {
  const { ref, dataDir: data, params, map, deliver = [], downstream, timeout, wait } = settings;
  const flags = Object.entries({ data, map, timeout, wait }).filter(([, value]) => value !== undefined);
  return [
    "run",
    ref.name && knownPipelines().has(ref.name) ? ref.name : ref.file,
    ...flags.map(([name, value]) => `--${name}=${value}`),
    ...Object.entries(params).map(([name, value]) => `--param=${name}=${value}`),
    ...deliveryArguments(deliver),
    ...(downstream ? ["--downstream"] : []),
  ];
}
