// What a job reads besides its inputs is noted as it is read, so that only a change in that makes it run again.
import { dayNumber } from "../dag/today.ts";
import type { Clock } from "../dag/types.ts";

/** The parameters and the day that a run gives all of its jobs. */
export interface Settings {
  params: Record<string, unknown>;
  today: string;
}

export interface Reads {
  /** As JSON. The result stands only while these parameters keep these values. */
  paramsRead: Record<string, string>;
  /** The first and last days, since 1970, on which the job would be told the same about today. */
  firstDay?: number;
  lastDay?: number;
}

const paramText = (value: unknown): string => JSON.stringify(value) ?? "";

/** Listing the parameters, as a spread does, counts as reading all that are `declared`. */
export function watchParams({ params }: Settings, declared: string[], reads: Reads): Settings["params"] {
  const note = (name: string | symbol): void => {
    if (typeof name === "string") reads.paramsRead[name] = paramText(params[name]);
  };
  return new Proxy(params, {
    get: (target, name) => (note(name), Reflect.get(target, name)),
    has: (target, name) => (note(name), Reflect.has(target, name)),
    ownKeys: (target) => (declared.forEach(note), Reflect.ownKeys(target)),
  });
}

/** Adds the clock to an object in place, because copying it would read it. */
export function withClock<Target extends object>(target: Target, { today }: Settings, reads: Reads): Target & Clock {
  const now = dayNumber(today);
  const isFuture = (day: number): boolean => {
    if (day > now) reads.lastDay = Math.min(reads.lastDay ?? Infinity, Math.ceil(day) - 1);
    else if (day <= now) reads.firstDay = Math.max(reads.firstDay ?? -Infinity, Math.ceil(day));
    return day > now;
  };
  const get = (): string => {
    reads.firstDay = reads.lastDay = now;
    return today;
  };
  return Object.defineProperty(Object.assign(target, { isFuture }), "today", { get, enumerable: true }) as Target &
    Clock;
}

/** The parameters whose change rules out an earlier result. */
export function changedSince({ paramsRead, firstDay, lastDay }: Reads, { params, today }: Settings): string[] {
  const now = dayNumber(today);
  const changed = Object.keys(paramsRead).filter((name) => paramsRead[name] !== paramText(params[name]));
  const isSameDay = now >= (firstDay ?? now) && now <= (lastDay ?? now);
  return isSameDay ? changed : [...new Set([...changed, "today"])];
}
