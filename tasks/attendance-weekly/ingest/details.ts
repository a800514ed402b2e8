import type { SourceRow } from "rollcall-etl";
import { believable } from "../dates.ts";
import type { Details } from "../pupils.ts";
import { senOf, sexOf } from "../spellings.ts";
import { levelOf } from "../year-groups.ts";

/** The columns that describe a pupil, whether on a dimension's rows or on the sessions'. */
export const DETAIL_COLUMNS = [
  "Year_Group",
  "Current_NC_Year",
  "Sex",
  "Free_School_Meals",
  "Pupil_Premium_Indicator",
  "SEN_Status",
  "English_As_Additional_Language",
  "Admission_Date",
  "Leaving_Date",
  "Is_Current",
];

export const textOf = (value: unknown): string | null => (value == null ? null : String(value));

const yesOrNo = (flag: unknown): string | null => (flag == null ? null : flag ? "Yes" : "No");

/** Thousands of rows share a few spellings. */
export function onceEach<Meaning>(read: (text: string | null) => Meaning | null): (value: unknown) => Meaning | null {
  const known = new Map<unknown, Meaning | null>();
  return (value) => {
    if (!known.has(value)) known.set(value, read(textOf(value)));
    return known.get(value)!;
  };
}

const [level, sex, sen] = [onceEach(levelOf), onceEach(sexOf), onceEach(senOf)];

export const detailsOf = (values: SourceRow["values"]): Details => ({
  level: level(values.Year_Group) ?? level(values.Current_NC_Year),
  sex: sex(values.Sex),
  free_school_meals: yesOrNo(values.Free_School_Meals),
  pupil_premium: yesOrNo(values.Pupil_Premium_Indicator),
  sen: sen(values.SEN_Status),
  eal: yesOrNo(values.English_As_Additional_Language),
  admitted: believable(values.Admission_Date),
  left: believable(values.Leaving_Date),
  isCurrent: values.Is_Current == null ? null : values.Is_Current === 1,
});
