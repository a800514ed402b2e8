// Past its first rows, a column of many values is not coded. `read` checks that the coded path agrees.
import { expect, test } from "vitest";
import { columns, read } from "./read.ts";

const ROWS = 17_000;
const spec = { columns: columns({ id: "text", amount: "integer", kind: "text", open: "flag" }), missing: ["n/a"] };
const ordinary = Array.from({ length: ROWS }, (_, i) => `id${i};${i};a;1\n`).join("");
const readAfterOrdinary = (rest) => read({ "a.csv": `id;amount;kind;open\n${ordinary}${rest}` }, spec);

test("odd values far down a file are read as they are at its top", async () => {
  const ids = ['"say ""a;b"""', "a,b", " padded\u00a0", '""', "", "N/A", "\ufeffé", '"two\r\nlines"', 'five"', "#1"];
  const { rows, lines, problems } = await readAfterOrdinary(
    `${ids.map((id) => `${id};n/a;b;0\r\n`).join("")}\nz;lots;b;0`,
  );
  expect(rows[ROWS - 1]).toEqual([`id${ROWS - 1}`, ROWS - 1, "a", true]);
  expect(rows.slice(ROWS).map(([id]) => id)).toEqual([
    'say "a;b"',
    "a,b",
    "padded",
    null,
    null,
    null,
    "é",
    "two\nlines",
    'five"',
    "#1",
    "z",
  ]);
  expect([lines.at(-1), problems.filter(Boolean)]).toEqual([ROWS + 14, ["amount is not a whole number: lots"]]);
});

test("a second header far down a file is still refused", async () => {
  await expect(readAfterOrdinary("amount;id;kind;open\n1;x;a;1\n")).rejects.toThrow(
    `line ${ROWS + 2}: a second header`,
  );
});

test("numbers read from their bytes are what a full parser gives", async () => {
  const hard = [
    "0.1",
    "-0.3",
    "007",
    "1.005",
    "999999999999999",
    "0.30000000000000004",
    "9007199254740993",
    "1e3",
    ".5",
    "5.",
    "+2",
    " 3",
  ];
  const many = Array.from({ length: ROWS + 3000 }, (_, i) => ((i * 7919.137 - 5e7) / 997).toFixed(i % 9));
  for (const texts of [many, ...hard.map((text) => ["1.25", text, "", "n/a"])]) {
    const file = `kind,rate\n${texts.map((text) => `a,${text}\n`).join("")}`;
    const { rows } = await read({ "a.csv": file }, { ...spec, columns: columns({ kind: "text", rate: "number" }) });
    expect(rows.map(([, rate]) => rate)).toEqual(texts.map((text) => (/\d/.test(text) ? Number(text) : null)));
  }
});

test("a number that spells no value is missing, in a column of few values or of many", async () => {
  for (const before of ["", ordinary]) {
    const { rows } = await read(
      { "a.csv": `id;amount;kind;open\n${before}z;-99;a;1\n` },
      { ...spec, missing: ["-99"] },
    );
    expect(rows.at(-1)).toEqual(["z", null, "a", true]);
  }
});
