import {
  type CodedBatch,
  type CodedColumn,
  InputError,
  type PackedRows,
  type Source,
  type SourceRow,
  packRows,
} from "rollcall-etl";
import { believable } from "../dates.ts";
import { FLAGS, type Flag, flagsOfMark } from "../marks.ts";
import type { Details } from "../pupils.ts";
import { DETAIL_COLUMNS, detailsOf, textOf } from "./details.ts";
import { type Meaning, meaningOf } from "./entries.ts";

export const ENTRY_COLUMNS = ["Session", "Mark", ...FLAGS] as const;

/** A row of the source: who, when and what. The values as read are kept for the quarantine. */
export interface SessionFields {
  pupil: { key: string | null; asRead: string | null; details?: Details; schoolName?: string | null };
  date: { day: number | null; asRead: string | null };
  entry: Meaning & Pick<SourceRow, "asRead">;
}

/** Sorts rows by school, since nothing guarantees that a file holds only one. Rows with no school go under "". */
export function ingestSessions(source: Source): Promise<Map<string, PackedRows>> {
  return packRows<SessionFields>(source, "organisationkey", (batch) => {
    requireMarkOrFlags(batch);
    const unknown = unknownFlags(batch);
    const described = [...DETAIL_COLUMNS, "Organisation_Name"].filter((name) => batch.columns[name]);
    return {
      pupil: {
        columns: ["studentkey", ...described],
        describe: ({ values, asRead }) => ({
          key: textOf(values.studentkey),
          asRead: asRead.studentkey,
          ...(described.length > 0 && { details: detailsOf(values), schoolName: textOf(values.Organisation_Name) }),
        }),
      },
      date: {
        columns: ["Date"],
        describe: ({ values, asRead }) => ({ day: believable(values.Date), asRead: asRead.Date }),
      },
      entry: {
        columns: ENTRY_COLUMNS,
        describe: ({ values, asRead }) => {
          const flags = FLAGS.map((flag) => values[flag] as number | null | undefined);
          return { ...meaningOf({ half: textOf(values.Session), mark: textOf(values.Mark), flags, unknown }), asRead };
        },
      },
    };
  });
}

function requireMarkOrFlags({ file, columns }: CodedBatch): void {
  if (columns.Mark || (columns.is_present && columns.is_possible)) return;
  throw new InputError(
    `${file} has no column Mark, nor both of is_present and is_possible. Export it with one or the other.`,
  );
}

/** The flags that this file says nothing about: their column is absent or empty, and there are no marks to go on. */
function unknownFlags({ columns }: CodedBatch): Flag[] {
  if (columns.Mark?.values.some((mark) => flagsOfMark(textOf(mark)))) return [];
  const isSilent = (column?: CodedColumn): boolean =>
    !column || column.codes.every((code) => column.values[code] === null);
  return FLAGS.filter((flag) => isSilent(columns[flag]));
}
