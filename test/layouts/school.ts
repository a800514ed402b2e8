// An invented school, and the ways that its register might be saved.
import ExcelJS from "exceljs";

const SURNAMES = ["Abara", "Brandt", "Çelik", "D'Souza", "Eze", "Fairlie-Jones", "Gaál", "Hong"];
const FORENAMES = ["Ada", "Bram", "Cleo", "Dev", "Esmé", "Femi", "Gus", "Hana"];
export const ODD_MARKS = ["I", "M", "C2", "J1", "O", "G", "U", "N", "L", "V", "Y1", "D"];
export const HALVES = ["AM", "PM"];
export const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"];

export const plusDays = (iso, days) => new Date(Date.parse(iso) + days * 86_400_000).toISOString().slice(0, 10);
export const british = (iso) => iso.split("-").reverse().join("/");
export const spelt = (iso, options) => new Date(iso).toLocaleDateString("en-GB", { ...options, timeZone: "UTC" });
export const weekday = (iso) => spelt(iso, { weekday: "short" });

/** `markAt` gives a session's odd mark, or nothing for present. */
export function invent({ size = 4, monday = "2025-09-22", weeks = 2, markAt = (n) => ODD_MARKS[(n * 7) % 41] } = {}) {
  const mondays = Array.from({ length: weeks }, (_, week) => plusDays(monday, week * 7));
  const dates = mondays.flatMap((start) => DAYS.map((_, day) => plusDays(start, day)));
  const pupils = Array.from({ length: size }, (_, i) => ({
    id: 5200 + i * 3,
    upn: `K3330001190${10 + i}`,
    surname: SURNAMES[i],
    forename: FORENAMES[i],
    name: `${SURNAMES[i]}, ${FORENAMES[i]}`,
    year: 7 + (i % 2),
    sex: i % 3 ? "F" : "M",
    marks: dates.map((_, day) => HALVES.map((_, half) => markAt((i * dates.length + day) * 2 + half) ?? "/\\"[half])),
  }));
  const sessions = pupils.flatMap((pupil) =>
    dates.flatMap((date, day) => HALVES.map((half, h) => ({ pupil, date, half, mark: pupil.marks[day][h] }))),
  );
  return { mondays, dates, pupils, sessions };
}

export const csv = (rows, separator = ",") =>
  rows
    .map((row) => `${row.map((cell) => (`${cell}`.includes(separator) ? `"${cell}"` : cell)).join(separator)}\r\n`)
    .join("");

/** A sheet is its rows, or `{ rows, merges, state }`. */
export async function xlsx(sheets) {
  const book = new ExcelJS.Workbook();
  for (const [name, given] of Object.entries(sheets)) {
    const { rows = given, merges = [], state } = given;
    const sheet = book.addWorksheet(name, { state });
    sheet.addRows(rows.map((row) => row.map((cell) => (cell === "" ? null : cell))));
    for (const merge of merges) sheet.mergeCells(...merge);
  }
  return Buffer.from(await book.xlsx.writeBuffer());
}

export const long = ({ sessions }, header, cells = ({ pupil, date, half, mark }) => [pupil.id, date, half, mark]) => [
  header.split(","),
  ...sessions.map(cells),
];

/** A row for each pupil. Each of `headings` gives one header row's cells for a date. */
export function register(
  { dates, pupils },
  headings,
  { left = { "Pupil ID": "id" }, named = 0, cells = (marks) => marks } = {},
) {
  const margin = (row) => Object.keys(left).map((name) => (row === named ? name : ""));
  return [
    ...headings.map((heading, row) => [...margin(row), ...dates.flatMap(heading)]),
    ...pupils.map((pupil) => [...Object.values(left).map((field) => pupil[field]), ...pupil.marks.flatMap(cells)]),
  ];
}

export const byWeek = ({ mondays, pupils }, week, headings, weekOf = british, cells = (marks) => marks.flat()) => [
  ["Student ID", "Year Group", week, ...headings],
  ...pupils.flatMap((pupil) =>
    mondays.map((monday, i) => [pupil.id, pupil.year, weekOf(monday), ...cells(pupil.marks.slice(i * 5, i * 5 + 5))]),
  ),
];

export const byDay = ({ dates, pupils }, halves = HALVES) => [
  ["UPN", "Surname", "Forename", "Year", "Gender", "Date", ...halves],
  ...pupils.flatMap(({ upn, surname, forename, year, sex, marks }) =>
    dates.map((date, day) => [upn, surname, forename, year, sex, british(date), ...marks[day]]),
  ),
];

/** The same school on only some of its dates. */
export function during(school, isKept) {
  const pupils = school.pupils.map((pupil) => ({
    ...pupil,
    marks: pupil.marks.filter((_, day) => isKept(school.dates[day])),
  }));
  return { dates: school.dates.filter(isKept), pupils, sessions: school.sessions.filter(({ date }) => isKept(date)) };
}
