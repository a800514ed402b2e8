import {
  type Batch,
  type Context,
  type DataFrame,
  InputError,
  type Source,
  frameOf,
  groupRows,
  pl,
  plural,
  recordsOf,
  stack,
} from "rollcall-etl";
import { type Accounts, accountFor } from "../shared/accounts.ts";
import { type Sifted, sift } from "../shared/sift.ts";
import { academicYearLabel } from "../shared/years.ts";
import { DEGREES, UNCLEAR, titleYearOf } from "./source.ts";

const USUAL_FIRST_YEAR = 2012;

type Settings = Pick<Context<{ firstYear?: string }>, "params" | "count" | "warn" | "note">;
type Count = { subject: string; degree: string; academic_year: string; students: number | null };

/** Turns a row of three counts a year into one row for each subject, degree and year. */
export async function ingestStudents(source: Source, context: Settings): Promise<Accounts & { counts: DataFrame }> {
  const batches: Batch[] = [];
  for await (const batch of source.batches()) batches.push(batch);
  if (batches.length === 0) batches.push(await source.read());
  // Files for the same years are sifted together, so that a subject in two of them counts once.
  const parts = [...groupRows(batches, ({ found }) => found.join()).values()].map((alike) =>
    readCounts(alike, context),
  );
  const sum = (of: (part: (typeof parts)[number]) => number): number => parts.reduce((all, part) => all + of(part), 0);
  const notes = sum((part) => part.notes);
  if (notes > 0) context.warn(`${plural(notes, "line")} with no counts left out, as headings or footnotes.`);
  const sifted = {
    rows: stack(parts.map(({ rows }) => rows.select("subject"))),
    quarantine: stack(parts.map(({ quarantine }) => quarantine)),
    collapsed: sum((part) => part.collapsed),
  };
  const counts = frameOf(
    { subject: "text", degree: "text", academic_year: "text", students: "integer" },
    withoutRepeats(parts.flatMap((part) => part.counts)),
  );
  const read = batches.reduce((all, { rows }) => all + rows.height, 0);
  return { counts, ...accountFor(read, sifted, context, { notes }) };
}

function readCounts(batches: Batch[], context: Settings): Sifted & { counts: Count[]; notes: number } {
  const { found } = batches[0];
  const [all, cells] = [stack(batches.map(({ rows }) => rows)), stack(batches.map(({ asRead }) => asRead))];
  const file = all.height > 0 ? (all.getColumn("source_file").get(0) as string) : "";
  const columns = found.filter((name) => name !== "subject");
  if (columns.length % DEGREES.length !== 0) {
    throw new InputError(
      `${file} has ${columns.length} columns after the subject, but each year needs three. Export whole years only.`,
    );
  }
  const written = columns.map((name) => pl.col(name).fillNull(pl.lit("")));
  const asRead = cells.select(
    "subject",
    pl.concatString(written.length > 0 ? written : [pl.lit("")], ";").alias("counts"),
  );
  // A line with no cells after its first is a heading or a footnote.
  const isNote = asRead
    .getColumn("counts")
    .str.contains(/^[;\s]*$/)
    .alias("isNote");
  const withoutNotes = (frame: DataFrame): DataFrame =>
    frame.withColumn(isNote).filter(pl.col("isNote").not()).drop("isNote");
  const rows = withoutNotes(all);
  const isNegative = columns.reduce((any, name) => any.or(pl.col(name).lt(0)), pl.lit(false));
  const sifted = sift(
    { rows, asRead: withoutNotes(asRead), found },
    [
      [pl.col("subject").isNull(), "no subject"],
      [isNegative, "a negative count"],
    ],
    pl.col("subject"),
  );

  const used = columns.findLastIndex((name) => cells.getColumn(name).nullCount() < all.height) + 1;
  const filled = columns.slice(0, Math.ceil(used / DEGREES.length) * DEGREES.length);
  const years = filled.length > 0 ? yearsOf(filled, file, context) : [];
  const counts = recordsOf<Record<string, number | null>>(sifted.rows).flatMap((row) =>
    filled.map((name, index) => ({
      subject: String(row.subject).normalize(),
      degree: DEGREES[index % DEGREES.length],
      academic_year: academicYearLabel(years[index]),
      students: row[name],
    })),
  );
  return { ...sifted, counts, notes: all.height - rows.height };
}

/** Each column's year: counted from `firstYear` if that is given, and otherwise from the titles if they say. */
function yearsOf(columns: string[], file: string, { params: { firstYear }, warn, note }: Settings): number[] {
  const titled = columns.map(titleYearOf);
  const first = firstYear ? parseInt(firstYear, 10) : USUAL_FIRST_YEAR;
  const counted = columns.map((_, index) => first + Math.floor(index / DEGREES.length));
  if (titled.every((year) => typeof year === "number")) {
    if (!firstYear) return titled;
    if (titled.join() !== counted.join())
      warn(`The titles of ${file} start at ${academicYearLabel(titled[0])}, but firstYear=${firstYear} is used.`);
  } else if (!firstYear && titled.includes(UNCLEAR)) {
    throw new InputError(
      `The years in the titles of ${file} do not fit its columns. Put each year above its three columns, or give --param firstYear.`,
    );
  } else if (!firstYear) {
    note(
      `${file} names no years, so they are counted from ${academicYearLabel(first)}. --param firstYear changes that.`,
    );
  }
  return counted;
}

/** Two editions may share some years. */
function withoutRepeats(counts: Count[]): Count[] {
  const keyOf = ({ subject, degree, academic_year }: Count): string => `${subject}, ${degree}, ${academic_year}`;
  return [...groupRows(counts, keyOf)].map(([key, [first, ...others]]) => {
    const other = others.find(({ students }) => students !== first.students);
    if (!other) return first;
    throw new InputError(
      `Two files differ on ${key}: ${first.students ?? "none"} and ${other.students ?? "none"}. Keep only the later edition of that year.`,
    );
  });
}
