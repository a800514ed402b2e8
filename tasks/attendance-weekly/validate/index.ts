export { reconcile, reconcileChecks } from "./reconcile.ts";
export { validateSchool } from "./school.ts";
