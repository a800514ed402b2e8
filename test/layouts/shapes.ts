import { expect } from "vitest";
import { read, registers } from "./read.ts";
import { DAYS, HALVES, british, during, invent, register } from "./school.ts";

// The second week runs from September into October.
export const school = invent();
export const { dates, pupils } = school;
export const [september, october] = ["-09-", "-10-"].map((month) => during(school, (date) => date.includes(month)));
export const halves = () => HALVES;
export const each = (heading) => (date) => HALVES.map((half) => heading(date, half));
export const over = (heading) => (date) => [heading(date), ""];
export const dayOfMonth = (date) => Number(date.slice(8));
export const short = (date) => british(date).slice(0, 5);
export const weekHeadings = (heading) => DAYS.flatMap((day) => HALVES.map((half) => heading(day, half)));
export const monAm = weekHeadings((day, half) => day + half);
export const named = { Name: "name", UPN: "upn", Year: "year" };
export const twoRows = (part = school, options = {}) =>
  register(part, [over(british), halves], { left: named, ...options });
export const change = (rows, row, column, text) => rows.with(row, rows[row].with(column, text));
export const MONTHS = { "2025-09-22": "September 2025", "2025-10-01": "October 2025" };

export async function expectSchool(files, setAside = 0) {
  const found = await read(Array.isArray(files) ? { "export.csv": files } : files);
  expect(registers(found.sessions)).toEqual(registers(school.sessions));
  expect(found.setAside).toBe(setAside);
  return found;
}
