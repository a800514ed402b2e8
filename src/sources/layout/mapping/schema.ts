import { z } from "zod";

// The file is parsed with every value as text, so that 01 keeps its zero and N is no boolean.
const text = z.string({ error: "must be a single value" });
const blankAsAbsent = <Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema> | undefined> =>
  z.preprocess((value) => (value === "" || value === null ? undefined : value), schema.optional());
const listOf = <Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema>[] | undefined> =>
  blankAsAbsent(z.preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(schema)));
const byName = <Schema extends z.ZodType>(schema: Schema): z.ZodType<Record<string, z.output<Schema>> | undefined> =>
  blankAsAbsent(z.record(z.string(), schema, { error: "must be indented lines of NAME: VALUE" }));
const settings = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> =>
  z.strictObject(shape, {
    error: ({ code }) =>
      `${code === "unrecognized_keys" ? "is not a setting here. Use" : "must be indented settings, from"} ` +
      Object.keys(shape).join(", "),
  });
/** Lets a lone value or a list stand for an object with that one setting. */
const shortFor = <Schema extends z.ZodType>(setting: string, schema: Schema): z.ZodType<z.output<Schema>> =>
  z.preprocess((value) => (typeof value === "string" || Array.isArray(value) ? { [setting]: value } : value), schema);

function isPattern(pattern: string): boolean {
  try {
    return Boolean(new RegExp(pattern));
  } catch {
    return false;
  }
}

const column = shortFor("from", settings({ from: listOf(text), as: text.optional() }));

const constant = shortFor(
  "value",
  settings({
    value: text.optional(),
    from: z.enum(["file", "folder", "sheet"], { error: "must be file, folder or sheet" }).optional(),
    pattern: text.refine(isPattern, "is not a regular expression").optional(),
  }).refine(
    ({ value, from }) => Boolean(value) !== Boolean(from),
    "needs a value, or else from: file, folder or sheet",
  ),
);

const unfold = settings({
  into: text.optional(),
  columns: byName(byName(text)),
  order: listOf(text),
  from: text.optional(),
  skip: listOf(text),
});

const rule = settings({
  files: listOf(text),
  sheets: listOf(text),
  headerRow: text
    .regex(/^\d{1,3}$/, "must be a row's number, or 0 for no header")
    .transform(Number)
    .optional(),
  columns: byName(column),
  constants: byName(constant),
  values: byName(byName(text)),
  leaveOut: listOf(z.record(z.string(), z.union([text, z.array(text)]), { error: "must be lines of COLUMN: VALUE" })),
  unfold: blankAsAbsent(unfold),
});

export const mappingSchema = blankAsAbsent(settings({ sources: byName(listOf(rule)), ignore: listOf(text) }));

export type Rule = Partial<z.output<typeof rule>>;

export interface Mapping {
  path: string;
  digest: string;
  sources: Record<string, Rule[]>;
  ignore: string[];
}
