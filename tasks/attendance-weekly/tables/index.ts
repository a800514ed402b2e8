export * from "./accounts.ts";
export * from "./detail.ts";
export * from "./dimensions.ts";
export * from "./facts.ts";
export * from "./findings.ts";
