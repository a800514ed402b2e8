/** The six flags: each one's column in the source, and its total in the tables. */
export const FLAGS = ["is_possible", "is_present", "is_aea", "is_auth_abs", "is_unauth_abs", "is_late_L"] as const;
export const TOTALS = [
  "total_possible",
  "total_present",
  "total_approved_activity",
  "total_authorised",
  "total_unauthorised",
  "total_late",
] as const;

export type Flag = (typeof FLAGS)[number];

const FLAGS_BY_CATEGORY = {
  present: ["is_possible", "is_present"],
  late: ["is_possible", "is_present", "is_late_L"],
  approved_activity: ["is_possible", "is_aea"],
  authorised: ["is_possible", "is_auth_abs"],
  unauthorised: ["is_possible", "is_unauth_abs"],
  not_possible: [],
} satisfies Record<string, Flag[]>;

type Meanings = { [Category in keyof typeof FLAGS_BY_CATEGORY]?: Record<string, string> };

// The Department for Education's codes from August 2024.
const CURRENT: Meanings = {
  present: { "/": "Present in the morning", "\\": "Present in the afternoon" },
  late: { L: "Late, before the register closed" },
  approved_activity: {
    B: "Other approved educational activity",
    K: "Education arranged by the local authority",
    P: "Approved sporting activity",
    V: "Educational visit or trip",
    W: "Work experience",
  },
  authorised: {
    C: "Leave for exceptional circumstances",
    C1: "Regulated performance or employment abroad",
    C2: "Part-time timetable",
    E: "Suspended or excluded",
    I: "Illness",
    J1: "Interview for a job or another school",
    M: "Medical or dental appointment",
    R: "Religious observance",
    S: "Study leave",
    T: "Travelling with a parent for their work",
  },
  unauthorised: {
    G: "Holiday not granted",
    N: "No reason yet",
    O: "Other or unknown circumstances",
    U: "Late, after the register closed",
  },
  not_possible: {
    D: "Dual registered, and due at the other school",
    Q: "No access arrangements from the local authority",
    X: "Not of compulsory school age, and not required to attend",
    Y1: "Usual transport not available",
    Y2: "Widespread disruption to travel",
    Y3: "Part of the school closed",
    Y4: "Whole school closed unexpectedly",
    Y5: "In criminal justice detention",
    Y6: "Following public health guidance or law",
    Y7: "Other unavoidable cause",
    Z: "Not yet on the admission register",
    "#": "Planned closure of the school",
    "-": "Register not taken",
  },
};

const COVID_CODES = Array.from({ length: 9 }, (_, i) => `X0${i + 1}`);

const RETIRED: Meanings = {
  approved_activity: { J: "Interview" },
  authorised: {
    H: "Agreed family holiday",
    F: "Agreed extended family holiday",
    I01: "Illness other than Covid-19",
    I02: "Illness with confirmed Covid-19",
  },
  not_possible: {
    Y: "Unable to attend in exceptional circumstances",
    ...Object.fromEntries(COVID_CODES.map((mark) => [mark, "Not attending, under the Covid-19 rules"])),
    X01: "Not of compulsory school age, under the Covid-19 rules",
  },
};

export interface Mark {
  mark: string;
  meaning: string;
  category: keyof typeof FLAGS_BY_CATEGORY;
  is_possible: boolean;
  is_retired: boolean;
}

export const MARKS: Mark[] = [CURRENT, RETIRED].flatMap((meanings) =>
  Object.entries(meanings).flatMap(([category, marks]) =>
    Object.entries(marks).map(([mark, meaning]) => ({
      mark,
      meaning,
      category: category as Mark["category"],
      is_possible: category !== "not_possible",
      is_retired: meanings === RETIRED,
    })),
  ),
);

const FLAGS_BY_MARK = new Map(
  MARKS.map(({ mark, category }) => [
    mark,
    FLAGS.map((flag) => Number((FLAGS_BY_CATEGORY[category] as Flag[]).includes(flag))),
  ]),
);

/** What a register mark means, as 0 or 1 for each of `FLAGS`. */
export const flagsOfMark = (mark: string | null): number[] | undefined => FLAGS_BY_MARK.get(mark?.toUpperCase() ?? "");
