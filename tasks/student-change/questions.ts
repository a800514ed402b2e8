import { type Question, isAmong, valuesOf } from "rollcall-etl";

export const questions: Question[] = [
  {
    name: "subject-change",
    title: "How a subject's student numbers have changed",
    prompts: { subject: { label: "Subject", choices: valuesOf("student_counts", "subject") } },
    answer: (tables, { subject }) => tables("student_change").filter(isAmong("subject", subject)).drop("subject"),
  },
];
