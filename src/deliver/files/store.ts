/** What has a name at a destination. */
export interface Found {
  /** Of its contents, in hex. Absent where the store cannot say. */
  md5?: string;
  /** Differs after any write. */
  tag: string;
  /** Not a link or a folder. */
  isFile: boolean;
}

/**
 * Somewhere that holds files by name. A change is all or nothing, and is made only if the name still holds what was
 * found there: otherwise it throws `Overtaken`.
 */
export interface Store {
  look(name: string): Promise<Found | undefined>;
  read(name: string): Promise<{ bytes: Buffer; found: Found } | undefined>;
  put(name: string, draft: Draft, over: Found | undefined): Promise<Found>;
  remove(name: string, found: Found): Promise<void>;
}

/** A local file that is ready to send. */
export interface Draft {
  path: string;
  md5: string;
  bytes: number;
}

/** Someone else changed the destination between a look and a change. */
export class Overtaken extends Error {}

/** Rollcall's own folder at a destination. */
export const OWN_FOLDER = ".rollcall";
