// Apart from the parsing of destinations, which every command loads and which needs no zod.
import { z } from "zod";

export const storedDestination = z.object({
  /** A folder's full path, or an address with no secret in it. */
  to: z.string(),
  /** The tables that identify people go too. */
  personal: z.boolean().optional(),
  /** A CSV goes beside each Parquet file. */
  csv: z.boolean().optional(),
});

export type StoredDestination = z.infer<typeof storedDestination>;
