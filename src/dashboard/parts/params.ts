import type { ParamDescription } from "../../dag/params.ts";
import { type Html, html } from "../../support/html.ts";
import { holdsSecret } from "../../support/secrets.ts";
import { code, quiet } from "./basics.ts";

const SECRET_NAME = /token|secret|passw|credential|(api|access|account|private).?key|webhook/i;
const PATH_NAME = /(^|[_-])(file|folder|dir|path|url)s?$|[a-z](File|Folder|Dir|Directory|Path|Url)s?$/;

export const isSecret = (name: string, value = ""): boolean => SECRET_NAME.test(name) || holdsSecret(value);

/** Whether a request may set it. A file or folder is never a request's to choose, and a secret is never on a page. */
export const isOffered = ({ name, isPath, default: usual }: ParamDescription, value = usual): boolean =>
  !isPath && !PATH_NAME.test(name) && !isSecret(name, value);

/** A pipeline need not say which of its parameters are paths, so no value may lead out of a folder. */
export const looksLikePath = (value: string): boolean =>
  /^\s*([/~]|\.+(\/|$)|[a-z][\w+.-]*:\/)|\\|\.\.\/|[^\d\s]\/|\/[^\d\s]/i.test(value);

export const paramValue = (name: string, value: string): Html =>
  isSecret(name, value) ? quiet("hidden") : code(value);

export const paramList = (params: Record<string, string>): Html[] =>
  Object.entries(params).map(([name, value]) => html`<div>${name} = ${paramValue(name, value)}</div>`);
