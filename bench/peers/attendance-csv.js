// usage: attendance-csv.js DATA OUT. The weekly table alone, tuned for one CSV file with the schools mixed.
import { FLAGS, data, parquet, weeklyAlone, writeWeekly } from "./attendance-parts.js";
import { quote, sql } from "./duck.js";

const { start, marks, add } = weeklyAlone;
const types = `{'Date': 'DATE', ${Object.values(FLAGS).map((flag) => `${flag}: 'FLOAT'`)}}`;
const file = `read_csv(${quote(`${data}/fact_AttendanceSession.csv`)}, delim = ',', header = true, all_varchar = true, sample_size = 1, types = ${types})`;

// The text is read once, into three numbers for each row.
await sql(`${start};
  CREATE TYPE school AS ENUM (SELECT DISTINCT organisationkey FROM ${parquet("dim_Organisation/*")});
  CREATE TABLE session AS SELECT organisationkey::school AS school, ${marks} FROM ${file}`);
for (const { school } of await sql("SELECT unnest(enum_range(NULL::school)) AS school"))
  await sql(add(quote(school), `FROM session WHERE school = ${quote(school)}::school`));
await sql(writeWeekly);
