export interface AlertRule {
  title: string;
  raisedWhen: string;
  /** The duty behind it, from August 2024. */
  duty: string;
  /** The absences that it counts. Without this, it counts the unauthorised ones. */
  marks?: string[];
}

export type AlertName =
  "penalty_threshold" | "near_penalty_threshold" | "continuous_absence" | "long_illness" | "reason_overdue";

export const ALERT_RULES: Record<AlertName, AlertRule> = {
  penalty_threshold: {
    title: "At the penalty notice threshold",
    raisedWhen: "10 or more unauthorised sessions in the last 10 school weeks",
    duty: "The school must consider a penalty notice",
  },
  near_penalty_threshold: {
    title: "Near the penalty notice threshold",
    raisedWhen: "6 to 9 unauthorised sessions in the last 10 school weeks",
    duty: "An early warning, with no duty yet",
  },
  continuous_absence: {
    title: "Continuous unauthorised absence",
    raisedWhen: "Only unauthorised absence on the pupil's last 10 or more days with a possible session",
    duty: "The school must make an attendance return to the local authority",
  },
  long_illness: {
    title: "Long illness",
    raisedWhen: "30 or more sessions of illness this academic year",
    duty: "A sickness return to the local authority may be due",
    marks: ["I", "I01", "I02"],
  },
  reason_overdue: {
    title: "Reason overdue",
    raisedWhen: "An N this academic year with more than five school days after it",
    duty: "The code must be settled within five school days",
    marks: ["N"],
  },
};

export const ALERT_CAVEAT =
  "An alert prompts a person to look. It is not a legal finding, and Rollcall does not know a child's age or what notices were issued.";
