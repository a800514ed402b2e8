import { existsSync } from "node:fs";
import { AZURE_SETTING, isAzure, placeOf } from "../support/azure-address.ts";
import { UsageError } from "../support/errors.ts";
import { isPostgres, splitPassword } from "./database/address.ts";
import type { StoredDestination } from "./stored.ts";

export interface Destination extends StoredDestination {
  /** One that was typed in the address. It is a function so that no JSON can carry it. */
  password?: () => string;
}

export interface DeliveryOptions {
  deliver?: Destination[];
  withPersonal?: boolean;
  withCsv?: boolean;
}

export function parseDestination(text: string, resolvePath: (path: string) => string): Destination {
  if (isPostgres(text)) {
    const { to, password } = splitPassword(text);
    return password ? { to, password: () => password } : { to };
  }
  if (text.trim() === "") {
    throw new UsageError("A destination is a folder, az://CONTAINER/PATH or postgres://USER@HOST/DATABASE.");
  }
  if (isOnWindows(text)) {
    throw new UsageError("That is a Windows path. Mount the share, and give the folder where it is mounted.");
  }
  return { to: placeOf(text, resolvePath, ", postgres://USER@HOST/DATABASE") };
}

/** Taken as a path here, it would be made as a local folder, and the delivery would seem to have worked. */
function isOnWindows(text: string): boolean {
  const server = /^\/\/[^/]+/.exec(text)?.[0];
  return /^(\\|[a-z]:[\\/]|(smb|cifs):)/i.test(text) || (server !== undefined && !existsSync(server));
}

/** Each destination once, with what the other flags ask for. */
export function destinationsOf({ deliver = [], withPersonal, withCsv }: DeliveryOptions): Destination[] {
  if (deliver.length === 0 && (withPersonal || withCsv)) {
    throw new UsageError(`${withCsv ? "--with-csv" : "--with-personal"} needs a destination. Give one as --deliver.`);
  }
  const distinct = new Map(deliver.map((destination) => [destination.to, destination]));
  return [...distinct.values()].map((destination) => ({ ...destination, personal: withPersonal, csv: withCsv }));
}

/** The flags that give `run` these destinations. */
export function deliveryArguments(destinations: Destination[]): string[] {
  if (destinations.length === 0) return [];
  return [
    ...destinations.map(({ to }) => `--deliver=${to}`),
    ...(destinations.every(({ personal }) => personal) ? ["--with-personal"] : []),
    ...(destinations.some(({ csv }) => csv) ? ["--with-csv"] : []),
  ];
}

/** What to tell someone who adds a schedule, since it keeps no secrets. */
export function secretsAdvice(dataDir: string, destinations: Destination[]): string[] {
  const advice: string[] = [];
  const environment = "in the environment of `rollcall serve`";
  if (destinations.some(({ password }) => password)) advice.push("The password that you gave has not been stored.");
  if (destinations.some(({ to }) => isPostgres(to))) {
    advice.push(`A schedule keeps no password: it takes PostgreSQL's from PGPASSWORD ${environment}.`);
  }
  if ([dataDir, ...destinations.map(({ to }) => to)].some(isAzure)) {
    advice.push(`A schedule keeps no key or SAS: it takes Azure's from ${AZURE_SETTING} ${environment}.`);
  }
  return advice;
}
