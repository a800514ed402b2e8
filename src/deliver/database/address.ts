// An address may hold a password, so no refusal here repeats what was typed.
import { unescape } from "node:querystring";
import { UsageError } from "../../support/errors.ts";

const SETTINGS = "schema host port user password sslmode sslrootcert sslcert sslkey options".split(" ");
const DEFAULT_SCHEMA = "rollcall";

/** PostgreSQL silently cuts a name that is longer. */
export const NAME_BYTES = 63;

/** Stands in where an address gives its host as a setting, which a URL with a user cannot do. */
const NO_HOST = "no-host.invalid";

export const isPostgres = (text: string): boolean => /^postgres(ql)?:/i.test(text);

/** An address as it may be shown and stored, and the password that was in it. */
export function splitPassword(text: string): { to: string; password?: string } {
  const url = parse(text);
  const password = url.searchParams.get("password") || unescape(url.password) || undefined;
  url.password = "";
  if (url.searchParams.has("password")) url.searchParams.delete("password");
  return { to: format(url), password };
}

export const schemaOf = (to: string): string => parse(to).searchParams.get("schema") ?? DEFAULT_SCHEMA;

/** What the driver is given. Each `sslmode` means what it does to psql. */
export function connectionString(to: string, password: string | undefined): string {
  const url = parse(to);
  url.searchParams.delete("schema");
  url.searchParams.set("uselibpqcompat", "true");
  if (password) url.searchParams.set("password", password);
  return format(url);
}

function parse(text: string): URL {
  const filled = text.replace(/^postgres(?:ql)?:\/\/([^/]*@)?(?=[/?]|$)/i, `postgres://$1${NO_HOST}`);
  const url = /^\w+:\/\//.test(filled) && URL.canParse(filled) ? new URL(filled) : undefined;
  // A password with a bare / ? or # in it spills into the parts that follow.
  if (!url || text.includes("#") || (url.pathname + url.search).includes("@")) {
    throw new UsageError(
      "Write a PostgreSQL address as postgres://USER@HOST:PORT/DATABASE, with the password in PGPASSWORD. " +
        "Within a part, write @ as %40, / as %2F, ? as %3F and # as %23.",
    );
  }
  if ([...url.searchParams.keys()].some((name) => !SETTINGS.includes(name))) {
    throw new UsageError(`After its ?, a PostgreSQL address takes only: ${SETTINGS.join(", ")}.`);
  }
  const schema = url.searchParams.get("schema") ?? DEFAULT_SCHEMA;
  if (schema === "" || Buffer.byteLength(schema) > NAME_BYTES) {
    throw new UsageError(`A schema's name has 1 to ${NAME_BYTES} bytes. Give another after ?schema=.`);
  }
  return url;
}

const format = (url: URL): string => url.href.replace(/^postgresql:/, "postgres:").replace(NO_HOST, "");
