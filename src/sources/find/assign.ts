// Which source each table is for.
import type { SourceSpec } from "../../dag/source.ts";
import { InputError } from "../../support/errors.ts";
import { rulesOf } from "../layout/mapping/rules.ts";
import type { SourceFile } from "../types.ts";
import { isNamed } from "./claim.ts";
import { whyPassedOver } from "./sheets.ts";
import { isWorkbook } from "./tree.ts";
import type { Fit, Setting, Table, Weighed } from "./table.ts";
import { readsUnaided, weigh } from "./weigh.ts";

const isParquet = ({ path, delta }: SourceFile): boolean => Boolean(delta) || /\.(parquet|pq)$/i.test(path);

/** The tables of a file that is known to be a source's. Its other sheets are offered to the `open` sources. */
export async function claimedTables(
  file: SourceFile,
  key: string,
  open: string[],
  setting: Setting,
  isGlance = false,
): Promise<Table[]> {
  const unseen = [{ file, source: key, isClaimed: true }];
  const spec = setting.sources[key];
  const weighed = spec.layout ? [] : await weigh(file, [key], setting, isGlance && isParquet(file));
  if (weighed instanceof InputError || weighed.length === 0) return unseen;
  const tableOf = ({ sheet, fits }: Weighed): Table => ({ file, sheet, source: key, isClaimed: true, fit: fits[key] });
  const plain = weighed.filter(({ fits }) => fits[key].isPlain);
  if (plain.length > 0) return plain.map(tableOf);
  if (isGlance && isParquet(file)) return claimedTables(file, key, open, setting);

  const offered = weighed.filter((one) => !whyPassedOver(one, key, file, weighed, setting));
  const fitting = offered.filter(
    ({ fits }) => fits[key].lacking.length === 0 || isNearMiss(fits[key]) || fits[key].hasUnreadValues,
  );
  if (fitting.every(({ fits }) => fits[key].lacking.length > 0)) {
    if (rulesOf(setting.mapping, key).length === 0 && (await readsUnaided(file, spec, setting))) return unseen;
    return [tableOf(mostFound(offered.length > 0 ? offered : weighed, ({ fits }) => fits[key]))];
  }
  const others = fitting.length < weighed.length ? await looseTables(file, open, setting) : [];
  const rest = others.filter(({ sheet }) => !fitting.some((one) => one.sheet === sheet));
  return [...fitting.map(tableOf), ...rest];
}

const mostFound = <Item>(items: Item[], fitOf: (item: Item) => Fit): Item =>
  items.reduce((best, item) => (fitOf(item).found.length > fitOf(best).found.length ? item : best));

/** It has all that a source needs but one. Going on without it could lose a month or a school. */
const isNearMiss = ({ lacking, found }: Fit): boolean => lacking.length === 1 && found.length >= 3;

/** The sources that a file may be matched to by its columns. */
const isMatchable = ({ optional, needs, layout, columns }: SourceSpec): boolean =>
  !layout && (optional ? Boolean(needs) : Object.values(columns).some((column) => !column.optional));

/** Matches each table of a file to one of the `open` sources, by its sheet's name or by its columns. */
export async function looseTables(
  file: SourceFile,
  open: string[],
  setting: Setting,
  isGlance = false,
): Promise<Table[]> {
  const { sources } = setting;
  const isRequired = (key: string): boolean => !sources[key].optional;
  const keys = Object.keys(sources).filter((key) =>
    isMatchable(sources[key])
      ? isRequired(key) || open.includes(key)
      : isWorkbook(file.path) && open.includes(key) && !sources[key].layout,
  );
  const glanced = await weigh(file, keys, setting, isGlance && isParquet(file));
  const isOfNoUse =
    glanced instanceof InputError || glanced.every(({ fits }) => keys.every((key) => fits[key].lacking.length > 0));
  const weighed = isOfNoUse ? glanced : await weigh(file, keys, setting);
  if (weighed instanceof InputError) return [{ file, error: weighed.message }];
  if (weighed.length === 0) return [{ file, reason: "it is empty" }];

  return weighed.map((one): Table => {
    const { sheet, fits } = one;
    const best = (test: (key: string) => boolean): string | undefined => {
      const some = keys.filter((key) => isMatchable(sources[key]) && test(key));
      return some.length > 0 ? mostFound(some, (key) => fits[key]) : undefined;
    };
    const source =
      keys.find(
        (key) => open.includes(key) && sheet && isNamed(sheet, sources[key].name ?? key) && fits[key].found.length > 0,
      ) ??
      best((key) => isRequired(key) && fits[key].lacking.length === 0) ??
      best(
        (key) =>
          isRequired(key) && (fits[key].hasUnreadValues || (isNearMiss(fits[key]) && !isFitElsewhere(fits, key))),
      ) ??
      best((key) => fits[key].lacking.length === 0);
    if (!source) return { file, sheet, fit: fits[keys.find(isRequired) ?? ""] };
    const reason =
      whyPassedOver(one, source, file, weighed, setting) ??
      (open.includes(source) ? undefined : `it looks like ${source}, which has other files`);
    return reason ? { file, sheet, reason } : { file, sheet, source, fit: fits[source] };
  });
}

/** A list of pupils with a date in it is not a register that lacks a column. */
const isFitElsewhere = (fits: Weighed["fits"], key: string): boolean =>
  Object.values(fits).some(({ lacking, found }) => lacking.length === 0 && found.length >= fits[key].found.length);
