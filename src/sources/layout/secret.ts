import { createHmac, randomBytes } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";
import { InputError, hasCode, messageOf } from "../../support/errors.ts";
import { flush, randomId } from "../../support/files.ts";
import { plainName } from "./names.ts";
import type { SecretRef } from "./plan.ts";

export const SECRET_FILE = "_key-secret";
export const SECRET_VARIABLE = "ROLLCALL_KEY_SECRET";

const newSecret = (): string => randomBytes(32).toString("hex");
const keyedHash = (secret: string, text: string): string => createHmac("sha256", secret).update(text).digest("hex");
// No key is hashed with a colon in it, so this is the hash of none.
const fingerprintOf = (secret: string): string => keyedHash(secret, ":fingerprint").slice(0, 12);

/** For commands that keep nothing. */
let passing: string | undefined;

/** The secret that a run hashes keys with. Without `mayMake`, a warehouse that has none gets none. */
export function secretFor(warehouse: string | undefined, mayMake: boolean): SecretRef {
  const file = warehouse && join(warehouse, SECRET_FILE);
  const kept = process.env[SECRET_VARIABLE] || (file && (readSecret(file) ?? (mayMake && makeSecret(warehouse, file))));
  return kept ? { file, fingerprint: fingerprintOf(kept) } : { fingerprint: fingerprintOf((passing ??= newSecret())) };
}

function readSecret(file: string): string | undefined {
  let secret: string;
  try {
    secret = fs.readFileSync(file, "utf8").trim();
  } catch (error) {
    if (hasCode(error, "ENOENT")) return undefined;
    throw new InputError(`Cannot read ${file} (${messageOf(error)}). Run as its owner, or set ${SECRET_VARIABLE}.`);
  }
  if (secret) return secret;
  throw new InputError(`${file} is empty. Restore it from a backup, or remove it and accept that hashed keys change.`);
}

/** Of two runs that make it at once, both take the one that was linked first. */
function makeSecret(warehouse: string, file: string): string | undefined {
  const draft = `${file}.${randomId()}.tmp`;
  fs.mkdirSync(warehouse, { recursive: true });
  fs.writeFileSync(draft, `${newSecret()}\n`, { mode: 0o600, flush: true });
  try {
    fs.linkSync(draft, file);
    flush(warehouse);
  } catch (error) {
    if (!hasCode(error, "EEXIST")) throw error;
  } finally {
    fs.rmSync(draft);
  }
  return readSecret(file);
}

/** A worker must have the very secret that the run had. */
function secretOf({ file, fingerprint }: SecretRef): string {
  const isRight = (secret?: string): boolean => Boolean(secret) && fingerprintOf(secret!) === fingerprint;
  const secret = [process.env[SECRET_VARIABLE], passing].find(isRight) ?? (file && readSecret(file));
  if (secret && isRight(secret)) return secret;
  throw new InputError(
    `This worker has not got the secret that the run hashes keys with. Give both the same ${SECRET_VARIABLE}, or neither.`,
  );
}

/** Returns the function that turns a UPN or a name into its key. */
export function hasherFor(ref: SecretRef): (text: string) => string {
  let secret: string | undefined;
  const hashes = new Map<string, string>();
  return (text) => {
    secret ??= secretOf(ref);
    if (!hashes.has(text)) hashes.set(text, `h${keyedHash(secret, canonical(text)).slice(0, 20)}`);
    return hashes.get(text)!;
  };
}

/** One spelling for each code or name: case and punctuation aside, and "Lovelace, Ada" as "Ada Lovelace". */
function canonical(text: string): string {
  if (/\d/.test(text)) return plainName(text);
  return text.split(",").reverse().join(" ").split(/\s+/).map(plainName).filter(Boolean).join(" ");
}
