import type { DataFrame } from "nodejs-polars";
import type { Batch, CodedBatch, CodedColumn } from "../../../dag/source.ts";
import { lookUp, seriesOf } from "../../../support/frames.ts";
import { pl } from "../../../support/polars.ts";
import { encodedBatch } from "../../raw.ts";
import type { RawColumn, Reading } from "../../types.ts";
import { conventionsOf } from "../../values/conventions.ts";
import { typeBatch } from "../../values/typed.ts";

/** Reshaped rows as frames. `others` gives the types of the undeclared columns. */
export async function typeCoded(
  { file, rowNumbers, columns }: CodedBatch,
  others: Pick<RawColumn, "name" | "type">[],
  reading: Reading,
): Promise<Batch> {
  const found = Object.entries(columns as Record<string, CodedColumn>).map(([name, { codes, values, asRead }]) => {
    const { type } = reading.spec.columns[name] ?? others.find((other) => other.name === name);
    // A column with many values is typed from its text, which must therefore be what it has been changed to.
    const texts = values.map((value, code) =>
      value === undefined ? asRead[code] : value === null ? null : String(value),
    );
    return { name, type, encoded: { codes, values, asRead: texts } };
  });
  const typed = await typeBatch(encodedBatch(found, rowNumbers), file, reading, conventionsOf(reading));
  return {
    rows: typed.rows,
    found: typed.found,
    get asRead(): DataFrame {
      const written = typed.asRead.getColumns().map((series) => {
        const column = columns[series.name];
        return column ? lookUp(seriesOf(series.name, "text", column.asRead), column.codes) : series;
      });
      return pl.DataFrame(written);
    },
  };
}
