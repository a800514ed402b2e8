import { z } from "zod";
import { UsageError } from "../support/errors.ts";
import { suggest } from "../support/suggest.ts";
import { type ReaderParams, readerParams } from "./source.ts";
import { todayParam } from "./today.ts";
import type { Pipeline } from "./types.ts";

function paramsSchema({ params, sources }: Pipeline): z.ZodObject {
  const common = { ...todayParam.shape, ...(Object.keys(sources).length > 0 ? readerParams.shape : {}) };
  return params.safeExtend(omitDeclared(common, params));
}

const omitDeclared = (shape: z.ZodRawShape, { shape: declared }: z.ZodObject): z.ZodRawShape =>
  Object.fromEntries(Object.entries(shape).filter(([name]) => !Object.hasOwn(declared, name)));

/** Turns `--param` text into a pipeline's typed parameters, with its defaults filled in. */
export function parseParams(pipeline: Pipeline, given: Record<string, string>): Record<string, unknown> {
  return parseAgainst(paramsSchema(pipeline), given, pipeline.name);
}

export const parseReaderParams = (given: Record<string, string>): ReaderParams =>
  parseAgainst(readerParams, given, "Reading a file");

export function parseAgainst(
  schema: z.ZodObject,
  given: Record<string, string>,
  owner: string,
): Record<string, unknown> {
  const values = Object.entries(given).map(([name, text]) => {
    if (!Object.hasOwn(schema.shape, name)) {
      throw new UsageError(`${owner} has no parameter ${name}. ${suggest(name, Object.keys(schema.shape))}`);
    }
    return [name, typed(text, schema.shape[name])];
  });
  const parsed = schema.safeParse(Object.fromEntries(values));
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const name = String(path[0] ?? "");
  throw new UsageError(`--param ${name}=${given[name] ?? "…"}: ${message}.`);
}

/** Text stays text where the parameter takes text. Otherwise 5 and true mean what they do in JSON. */
function typed(text: string, schema: z.ZodType): unknown {
  const issues = schema.safeParse(text).error?.issues;
  if (!issues || issues.some(({ code }) => code === "invalid_format")) return text;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export interface ParamDescription {
  name: string;
  values: string;
  choices?: string[];
  default: string;
  description: string;
  /** From `.meta({ isPath: true })`. It names a file or folder, so a web page may not set it. */
  isPath?: boolean;
}

export function describeParams(pipeline: Pipeline): ParamDescription[] {
  const { properties = {} } = z.toJSONSchema(paramsSchema(pipeline), { io: "input", unrepresentable: "any" });
  return Object.entries(properties as Record<string, z.core.JSONSchema.JSONSchema>).map(([name, param]) => ({
    name,
    values:
      param.enum?.join(", ") ??
      param.format ??
      String(param.type ?? "")
        .replace("string", "text")
        .replace("boolean", "true, false"),
    choices: param.type === "boolean" ? ["true", "false"] : param.enum?.map(String),
    isPath: param.isPath === true || undefined,
    default: String(param.default ?? ""),
    description: param.description ?? "",
  }));
}
