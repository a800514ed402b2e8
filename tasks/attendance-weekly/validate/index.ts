import { reconcile as run, reconcileChecks } from "./reconcile.ts";

export { validateSchool } from "./school.ts";

export const reconcile = { run, checks: reconcileChecks };
