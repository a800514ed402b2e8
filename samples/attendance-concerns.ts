// Chance alone seldom gives a small school the rarer alerts, and it never settles an N.
import { dayOf } from "../tasks/attendance-weekly/dates.ts";
import { DAYS, FIRST_DAY, type Pupil, type School, code, isSchoolDay, yearGroupOn } from "./school.ts";

const SCHOOL_DAYS = Array.from({ length: DAYS }, (_, offset) => offset).filter((offset) =>
  isSchoolDay(FIRST_DAY + offset),
);

function markDays({ marks }: Pupil, offsets: number[], mark: string): void {
  for (const offset of offsets) marks.fill(code(mark), offset * 2, offset * 2 + 2);
}

/** Gives a school one pupil for each alert, and the first school a register that was never taken. */
export function plantConcerns({ pupils }: School, index: number): void {
  for (const [number, { marks }] of pupils.entries()) {
    // The office finds the reason for nearly every N within a fortnight.
    const settled = number % 25 === 0 ? 0 : SCHOOL_DAYS.at(-10)! * 2;
    for (let session = 0; session < settled; session++) if (marks[session] === code("N")) marks[session] = code("I");
  }
  const termStart = FIRST_DAY + SCHOOL_DAYS.at(-60)!;
  const onRoll = pupils.filter(({ joined, left }) => left === undefined && joined < termStart);
  const plans: [offsets: number[], mark: string][] = [
    [SCHOOL_DAYS.slice(-12 - index), "O"],
    [SCHOOL_DAYS.slice(-45, -28), "I"],
    [SCHOOL_DAYS.slice(-25, -20), "G"],
    [SCHOOL_DAYS.slice(-18, -15), "G"],
    [SCHOOL_DAYS.slice(-8, -7), "N"],
  ];
  for (const [i, [offsets, mark]] of plans.entries()) {
    const pupil = onRoll[Math.floor((onRoll.length * i) / plans.length)];
    if (pupil) markDays(pupil, offsets, mark);
  }
  const forgotten = dayOf("2024-10-09");
  for (const pupil of index === 0 ? onRoll : []) {
    if (yearGroupOn(pupil, forgotten) === 10) pupil.marks[(forgotten - FIRST_DAY) * 2 + 1] = code("-");
  }
}
