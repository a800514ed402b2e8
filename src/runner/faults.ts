import { causesOf, withPlaceAndCauses } from "../project/place.ts";
import { InputError, explain } from "../support/errors.ts";
import { withoutSecrets } from "../support/secrets.ts";
import type { Outcome } from "./job.ts";

const BUGS = [TypeError, ReferenceError, RangeError, SyntaxError];
/** Node's own codes for a wrong argument or a failed assertion, and the binding's for whatever Polars refuses. */
const BUG_CODES = /^(ERR_(INVALID_|ASSERTION|OUT_OF_RANGE|MODULE_NOT_FOUND)|GenericFailure|InvalidArg|\w+Expected)/;
/** The system's codes, such as ECONNRESET, and those of `fetch`. Polars gives only the system's number. */
const PASSING_CODES = /^(E(?!RR_)[A-Z_]+|UND_ERR_\w+)$/;
const PASSING_MESSAGES = /^(fetch failed|terminated)$|\(os error \d+\)|Os \{ code/;

const codeOf = (error: unknown): string => String((error as NodeJS.ErrnoException | undefined)?.code);

/** A mistake in the code, which would fail the same way again. A failed `fetch` is a TypeError too, but may pass. */
function isPlainBug(error: unknown): boolean {
  const mayPass = (link: unknown): boolean =>
    PASSING_CODES.test(codeOf(link)) || (link instanceof Error && PASSING_MESSAGES.test(link.message));
  if ([error, ...causesOf(error)].some(mayPass)) return false;
  return BUGS.some((kind) => error instanceof kind) || BUG_CODES.test(codeOf(error));
}

export function outcomeOf(error: unknown): Outcome {
  if (error instanceof InputError && error.cause === undefined) return { kind: "bad-input", message: error.message };
  const isFinal = error instanceof InputError || isPlainBug(error);
  return { kind: isFinal ? "bad-input" : "fault", message: withoutSecrets(withPlaceAndCauses(explain(error), error)) };
}
