// Writes a synthetic trust in the layout of a real export, with the same kinds of dirt.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type DataFrame, lookUp, pl, seriesOf } from "rollcall-etl";
import { releaseFrames } from "../src/support/memory.ts";
import { dayOf, isoOf } from "../tasks/attendance-weekly/dates.ts";
import { FLAGS, flagsOfMark } from "../tasks/attendance-weekly/marks.ts";
import { plantConcerns } from "./attendance-concerns.ts";
import { calendarText, extendedOf, nationalText, organisationOf, studentsOf } from "./attendance-dimensions.ts";
import { type Random, seeded } from "./random.ts";
import { DAYS, FIRST_DAY, MARKS, type School, plantOutbreak, simulateSchool, yearGroupOn } from "./school.ts";

export interface TrustOptions {
  schools: number;
  /** On the roll of each school. */
  pupils: number;
  seed: number;
  /** Rows in no order, each with a key of its own, as Spark leaves them. Far larger on disk. */
  shuffled: boolean;
}

/** Returns how many sessions it wrote. */
export async function writeTrust(dir: string, { schools, pupils, seed, shuffled }: TrustOptions): Promise<number> {
  let sessions = 0;
  for (let index = 0; index < schools; index++) {
    const isPrimary = index % 3 === 2;
    const school = simulateSchool(seed, index, Math.ceil(pupils / (isPrimary ? 7 : 5)), isPrimary);
    const random = seeded(seed, index, 1);
    const outbreak = dayOf("2024-11-11") + 7 * (index % 3);
    plantOutbreak(
      random,
      school.pupils.filter((pupil) => yearGroupOn(pupil, outbreak) === (isPrimary ? 3 : 8 + (index % 3))),
      outbreak,
      14,
    );

    plantConcerns(school, index);

    const write = (table: string, frame: DataFrame): void => {
      const folder = join(dir, table, `partitionkey=${school.key}`);
      mkdirSync(folder, { recursive: true });
      frame.writeParquet(join(folder, "part-00000.snappy.parquet"), { compression: "snappy" });
      writeFileSync(join(dir, table, "_SUCCESS"), "");
    };
    // Some pupils have left no trace in the dimensions.
    const listed = school.pupils.filter((_, number) => number % 400 !== 117);
    const facts = sessionsOf(school, random, shuffled);
    write("fact_AttendanceSession", facts);
    write("dim_Organisation", organisationOf(school, index));
    write("dim_Student", studentsOf(listed));
    write("dim_StudentExtended", extendedOf(listed, index));
    sessions += facts.height;
    await releaseFrames();
  }
  writeFileSync(join(dir, "dim_Date.csv"), calendarText());
  mkdirSync(join(dir, "dfe_weekly"), { recursive: true });
  writeFileSync(join(dir, "dfe_weekly", "invented.csv"), nationalText(seed));
  return sessions;
}

function sessionsOf({ key, pupils }: School, random: Random, shuffled: boolean): DataFrame {
  const marks = [...MARKS, "?"];
  const sessionsEach = DAYS * 2;
  const slots: number[] = [];
  for (const [number, pupil] of pupils.entries()) {
    for (let session = 0; session < sessionsEach; session++) {
      const chance = random();
      if (pupil.marks[session] === 0 || chance < 0.0003) continue;
      slots.push(number * sessionsEach + session);
      if (chance > 0.99) slots.push(number * sessionsEach + session);
    }
  }
  const order = Uint32Array.from(slots);
  for (let i = shuffled ? order.length - 1 : 0; i > 0; i--) {
    const other = Math.floor(random() * (i + 1));
    [order[i], order[other]] = [order[other], order[i]];
  }
  const pupil = order.map((slot) => slot / sessionsEach);
  const session = order.map((slot) => slot % sessionsEach);
  // A stray mark makes a conflict when it lands on one copy of a repeat.
  const mark = order.map((slot, row) => {
    const chance = random();
    if (chance < 0.00002) return marks.indexOf("?");
    const taken = pupils[pupil[row]].marks[session[row]];
    return chance < 0.004 && marks[taken] === "/" ? marks.indexOf("L") : taken;
  });
  const flagged = mark.map((code) => (random() < 0.0001 ? 0 : code));
  const sessionKeys = shuffled ? [pl.Series("attendancesessionkey", order).hash().cast(pl.String)] : [];
  return pl.DataFrame([
    lookUp(
      seriesOf(
        "Date",
        "text",
        Array.from({ length: DAYS }, (_, offset) => isoOf(FIRST_DAY + offset)),
      ),
      session.map((number) => number >> 1),
    ),
    lookUp(seriesOf("Mark", "text", marks), mark),
    lookUp(
      seriesOf("Session", "text", ["AM", "PM"]),
      session.map((number) => number & 1),
    ),
    ...sessionKeys,
    ...FLAGS.map((flag, i) =>
      lookUp(
        seriesOf(
          flag,
          "number",
          marks.map((each) => flagsOfMark(each)?.[i]),
        ),
        flagged,
      ),
    ),
    lookUp(seriesOf("organisationkey", "text", [key]), new Uint8Array(order.length)),
    lookUp(
      seriesOf(
        "studentkey",
        "text",
        pupils.map((each) => each.key),
      ),
      pupil,
    ),
  ]);
}
