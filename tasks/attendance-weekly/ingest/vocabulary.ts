// What schools' systems, and the people who use them, call things. The names come from public integration code.
import type { ColumnSpec } from "rollcall-etl";
import { flagsOfMark } from "../marks.ts";
import { senOf, sexOf } from "../spellings.ts";
import { levelOf } from "../year-groups.ts";

/** Names are compared without case, spaces or punctuation. Those of one list fit equally. */
const names = (list: string): string[] => list.split(/,\s+/);
const each = (firsts: string[], seconds: string[]): string[] => firsts.flatMap((a) => seconds.map((b) => `${a} ${b}`));

const PUPIL = names("Pupil, Student, Learner, Child");
const SCHOOL = names("School, Academy, Establishment, Organisation, Organization");
const NUMBER = names("ID, Number, No, Num, Ref, Reference, Code, Key, Identifier");

const REGISTER = names("Attendance, Att, Register, Registration, Reg, Roll Call, Roll, Session");

const SURNAMES = [
  ...names("Surname, Last Name, Family Name"),
  ...each([...PUPIL, "Legal", "Preferred"], ["Surname", "Last Name"]),
];
const FORENAMES = [
  ...names("Forename, Forenames, First Name, Given Name"),
  ...each([...PUPIL, "Legal", "Preferred"], ["Forename", "First Name"]),
  "Chosen Name",
];
const FULL_NAMES = [
  ...each(PUPIL, ["Name", "Full Name"]),
  ...names("Full Name, Name, Legal Name, Legal Full Name, Surname Forename, Forename Surname, Display Name"),
  ...PUPIL,
];

/** No run reads these. They are for looking names up when someone asks. */
export const NAME_COLUMNS = {
  Name: {
    type: "text",
    optional: "quietly",
    aliases: FULL_NAMES.filter((name) => !PUPIL.includes(name)),
    vagueAliases: PUPIL,
    isKnown: (text) => /\p{L}[ ,]/u.test(text),
  },
  Surname: { type: "text", optional: "quietly", aliases: SURNAMES },
  Forename: { type: "text", optional: "quietly", aliases: FORENAMES },
} satisfies Record<string, ColumnSpec>;

export const studentkey = {
  type: "text",
  key: true,
  aliases: [[...each(PUPIL, NUMBER), "Person ID"], names("MIS ID, Arbor ID, Arbor Student ID, SIMS ID, Bromcom ID")],
  vagueAliases: ["ID", ...PUPIL],
  standIns: [
    {
      kind: "admission number",
      aliases: [[...each(["Admission", "Admissions", "Adm", "Ad"], ["Number", "No"]), "Roll Number", "Roll No"]],
    },
    {
      kind: "UPN",
      aliases: ["UPN", [...each([...PUPIL, "Current"], ["UPN"]), "Unique Pupil Number", "Unique Pupil Number (UPN)"]],
      hashed: true,
      pattern: /^[A-Z]\d{11}[\dA-Z]$/i,
    },
    {
      kind: "name",
      aliases: FULL_NAMES,
      parts: [FORENAMES, SURNAMES],
      hashed: true,
      pattern: /^\p{L}[\p{L}\p{M}\d'’.-]*(, *| +)\p{L}[\p{L}\p{M}\d'’., ()-]*$/u,
      warning:
        "The export has no pupil id or UPN, so pupils are told apart by name. Two who share a name count as one, and one " +
        "whose name changes counts as two. Export it with an id if you can.",
    },
  ],
} satisfies ColumnSpec;

export const SCHOOL_IDS = [
  ["Application ID", ...each(SCHOOL, NUMBER)],
  names("URN, School URN"),
  names("DfE Number, DfE No, LAESTAB"),
];
export const SCHOOL_NAMES = [each(SCHOOL, ["Name"]), SCHOOL];

export const sessionDate = {
  type: "date",
  aliases: [
    [
      ...each(names("Attendance, Session, Mark, Register, Registration, Roll Call, Att"), ["Date"]),
      "Calendar Start Date",
      "Date of Session",
      "Date of Attendance",
    ],
    names("Date Time, Calendar Date"),
  ],
  vagueAliases: ["Day", ...each([...REGISTER, "School"], ["Date", "Day"]), ...each(["Date of"], [...REGISTER, "Mark"])],
} satisfies ColumnSpec;

const half = (words: string): RegExp => {
  const register = "reg|registration|register|session|roll ?call";
  return new RegExp(`^((${register})[ :-]*)?(${words})([ :-]*(${register}))?$`, "i");
};

export const session = {
  type: "text",
  aliases: [
    names("AM/PM, AM or PM, Session Name, Attendance Session, Session Type, Session (AM/PM), Half Day, Calendar Name"),
    names("Period, Period Name, Period Display Name, Attendance Period"),
  ],
  vagueAliases: [
    ...names(
      "Registration, Roll Call, Time of Day, Time, Slot, Half, Sess, Register, Reg, Part of Day, Morning/Afternoon",
    ),
    ...each([...REGISTER, "School", "Day", "AM/PM"], names("Session, Period, Type, Time, Part")),
  ],
  spellings: { AM: half("a\\.?m\\.?|morning"), PM: half("p\\.?m\\.?|afternoon") },
  // A bare number could be a lesson or a session, so it is neither.
  setAside: /^((p|pd|per|period|l|lesson)[ .:_-]*\d{1,2}[a-z]?|[\dab]?(mon|tue|wed|thu|fri)[a-z]*:\d{1,2}|lesson)$/i,
} satisfies ColumnSpec;

const isMark = (text: string): boolean => flagsOfMark(text) !== undefined;

/** A sub-code of the school's own does not change what its mark means. */
function withSubCode(mark: string, written: string): string {
  const subCode = /^\d[.,]0/.test(written) ? written[0] : written;
  return [mark + subCode, subCode].find((whole) => whole.startsWith(mark) && isMark(whole)) ?? mark;
}

export const mark = {
  type: "text",
  aliases: [
    [
      ...each(names("Attendance, Att, Register, Registration, Session"), ["Mark", "Code"]),
      "Mark Code",
      "Attendance Mark Code",
      "Marks",
    ],
  ],
  vagueAliases: [
    ...names("Code, Attendance, Attendance Status, Status, Symbol"),
    ...each(
      [...REGISTER, ...names("Statutory, DfE, National, Official, Absence, Mark")],
      names("Mark, Code, Symbol, Value"),
    ),
  ],
  isKnown: isMark,
  // P, Y and N are all marks, but not with the meanings that a home-made register gives them.
  commonest: ["/", "\\"],
  suffix: { aliases: names("Attendance Mark Sub Code, Mark Sub Code, Sub Code"), join: withSubCode },
} satisfies ColumnSpec;

const TOTAL_LABELS = [
  "((grand|sub|overall|class|year|group|school|daily|weekly)[ -]?)?(totals?|averages?|sum of)\\b.{0,60}",
  ".{1,40} totals?",
  "(no\\.? |number |% ?)?(present|absent|possible|attendance|on roll)( ?%)?",
  "sum",
];

export const TOTALS = new RegExp(`^(${TOTAL_LABELS.join("|")}):?$`, "i");

const isYearGroup = (text: string): boolean => levelOf(text) !== null;
const also = (list: string): string[][] => [names(list)];

export const details = {
  Year_Group: {
    type: "text",
    aliases: also("Current Year Group, Year Group Name, Year Group Code, Yr Group, Year Grp, Pupil Year Group"),
    vagueAliases: names("Year, Yr, School Year, Pupil Year, Student Year"),
    isKnown: isYearGroup,
  },
  Current_NC_Year: {
    type: "text",
    aliases: [
      names("NC Year, NC Year Actual, NC Year Group, NCY, Curriculum Year, National Curriculum Year"),
      ["Current Year"],
    ],
    isKnown: isYearGroup,
  },
  Free_School_Meals: {
    type: "flag",
    aliases: also("FSM, FSM Eligible, Eligible for FSM, Is FSM, Free School Meal, Free Meals, Eligible for Free Meals"),
  },
  Pupil_Premium_Indicator: {
    type: "flag",
    aliases: also("Pupil Premium, PP, Pupil Premium Eligible, Is Pupil Premium, Is PP"),
  },
  SEN_Status: {
    type: "text",
    aliases: [
      names("Current SEN Status, SEND Status, SEN Provision, SEN Stage, SEN Code, SEN Status Code"),
      names("SEN, SEND"),
    ],
    isKnown: (text) => senOf(text) !== null,
  },
  English_As_Additional_Language: { type: "flag", aliases: also("EAL, Is EAL, English as an Additional Language") },
  Admission_Date: { type: "date", aliases: also("Date of Admission, Entry Date, Date of Entry, DOA") },
  Leaving_Date: { type: "date", aliases: also("Date of Leaving, Leave Date, Date Left, DOL") },
  Is_Current: { type: "flag" },
} satisfies Record<string, ColumnSpec>;

export const sex = {
  type: "text",
  aliases: [names("Legal Sex, Sex Code, Pupil Sex"), names("Gender, Legal Gender, Gender Code, M/F")],
  isKnown: (text) => sexOf(text) !== null,
} satisfies ColumnSpec;
