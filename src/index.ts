export { pl } from "./support/polars.ts";
export type { DataFrame, Expr, LazyDataFrame, Series } from "nodejs-polars";
export { z } from "zod";

export type * from "./dag/answers.ts";
export { type TableSource, definePipeline } from "./dag/define.ts";
export type * from "./dag/source.ts";
export type { Table } from "./dag/table.ts";
export type { Arrays, Check, CheckContext, Checks, Clock, Context, Pipeline } from "./dag/types.ts";
export { InputError } from "./support/errors.ts";
export { countOutliers, frameOf, groupRows, lookUp, quantile, recordsOf, seriesOf, stack } from "./support/frames.ts";
export { formatCount, plural } from "./support/text.ts";
export * from "./report/presenting.ts";
export * from "./sources/coded/index.ts";
