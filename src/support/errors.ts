/** A fault in the data or the set-up. Trying again cannot help, so its message names the file, cause and remedy. */
export class InputError extends Error {
  override name = "InputError";
}

/** A wrong command line: exit code 2. */
export class UsageError extends Error {
  override name = "UsageError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Polars follows its message with a whole query plan. */
export const firstLineOf = (error: unknown): string => messageOf(error).split("\n")[0];

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException | undefined)?.code ?? "");
}

const NO_ROOM = "There is no room to write";

/** As `messageOf`, with the remedy for faults of the disk. An error may pass through here at every step of its way. */
export function explain(error: unknown): string {
  const message = messageOf(error);
  if (message.includes(NO_ROOM)) return message;
  if (/ENOSPC|EDQUOT|EFBIG|No space left|File too large/.test(message)) {
    return `${NO_ROOM} (${message}). Free some disk space and run again.`;
  }
  return hasCode(error, "EACCES", "EROFS", "EPERM") ? `${message}. Check the folder's permissions.` : message;
}
