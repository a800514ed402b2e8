// usage: attendance-weekly.js DATA OUT. The weekly table alone, tuned for a folder of Parquet files for each school.
import { parquet, schools, weeklyAlone, writeWeekly } from "./attendance-parts.js";
import { sql } from "./duck.js";

const { start, marks, add } = weeklyAlone;

await sql(start);
for (const { key, folder } of schools())
  await sql(add(key, `SELECT ${marks} FROM ${parquet(`fact_AttendanceSession/${folder}`)}`));
await sql(writeWeekly);
