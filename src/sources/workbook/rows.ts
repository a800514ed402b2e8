import { checkWidth } from "../limits.ts";
import type { Book, Sheet } from "./book.ts";
import type { NumberStyle } from "./styles.ts";
import { attributeOf, damaged, richText, stretchesOf, unescaped } from "./xml.ts";

export interface Cell {
  /** As stored. It is empty for an error such as #N/A. */
  text: string;
  /** Set if it is a number. */
  style?: NumberStyle;
  /** Set if it is a formula. A writer that cannot calculate saves no result, or a zero. */
  result?: "none" | "zero" | "some";
}

export interface Row {
  /** As Excel shows it, from 1. */
  number: number;
  cells: (Cell | undefined)[];
}

const ATTRIBUTES = `((?:\\s[^<>]*?)??)`;
/** The start of a row, or a whole cell. Nearly every cell starts with its reference and holds only a value. */
const ROW_OR_CELL = new RegExp(
  `<c(?: r="([A-Z]+)\\d+")?${ATTRIBUTES}(?:/>|>(?:<v>([^<]*)</v>|(.*?))(?:</c\\s*>|$))|<row(\\s[^<>]*)?/?>`,
  "gs",
);
const GENERAL: NumberStyle = {};

export function columnIndex(letters: string): number {
  let index = 0;
  for (let i = 0; i < letters.length; i++) index = index * 26 + (letters.charCodeAt(i) & 31);
  return index - 1;
}

/** A sheet's rows that hold anything, a few hundred at a time. A row or cell with no reference follows the last. */
export async function* rowsOf(sheet: Sheet, book: Book): AsyncGenerator<Row[]> {
  let number = 0;
  for await (const xml of stretchesOf(sheet, "row", "worksheet")) {
    const rows: Row[] = [];
    const kinds = new Map<string, Kind>();
    let [cells, column]: [Row["cells"], number] = [[], -1];
    const pattern = new RegExp(ROW_OR_CELL);
    for (let match; (match = pattern.exec(xml));) {
      const attributes = match[2];
      if (attributes === undefined) {
        number = Number(/\sr\s*=\s*["'](\d+)/.exec(match[5] ?? "")?.[1] ?? 0) || number + 1;
        [cells, column] = [[], -1];
        continue;
      }
      const kind = kinds.get(attributes) ?? kindOf(attributes, book, kinds);
      const letters = match[1] ?? kind.letters;
      column = letters ? columnIndex(letters) : column + 1;
      const cell =
        match[3] === undefined ? compoundCell(match[4] ?? "", kind, sheet, book) : cellOf(match[3], kind, sheet, book);
      if (!cell.text && !cell.result) continue;
      checkWidth(sheet.file, column + 1);
      if (cells.length === 0) rows.push({ number, cells });
      cells[column] = cell;
    }
    if (rows.length > 0) yield rows;
  }
}

interface Kind {
  type: string;
  style: NumberStyle;
  letters?: string;
}

function kindOf(attributes: string, { styles }: Book, known: Map<string, Kind>): Kind {
  const kind = {
    type: attributeOf(attributes, "t") ?? "n",
    style: styles[Number(attributeOf(attributes, "s") ?? 0)] ?? GENERAL,
    letters: attributeOf(attributes, "r")?.replace(/[^a-z]/gi, ""),
  };
  known.set(attributes, kind);
  return kind;
}

function cellOf(value: string, { type, style }: Kind, sheet: Sheet, { strings }: Book): Cell {
  if (value === "" || type === "e") return { text: "" };
  if (type === "n") return { text: value.trim(), style };
  if (type === "b") return { text: String(/1|true/i.test(value)) };
  if (type === "d") return { text: value.trim().replace(/T00:00(:00(\.0+)?)?Z?$/, "") };
  const text = type === "s" ? strings[Number(value)] : unescaped(value);
  if (text === undefined) throw damaged(sheet.file, "a cell refers to text that is not there");
  return { text };
}

/** A formula, text that is kept in the cell itself, or a value written in an unusual way. */
function compoundCell(xml: string, kind: Kind, sheet: Sheet, book: Book): Cell {
  if (xml.startsWith("<is>")) return { text: richText(xml) };
  const value = /<v(?:\s[^<>]*?)?(?:\/>|>([^<]*))/.exec(xml);
  const isInline = /<is[\s>]/.test(xml);
  const cell = isInline ? { text: richText(xml) } : cellOf(value?.[1] ?? "", kind, sheet, book);
  if (!/<f[\s>/]/.test(xml)) return cell;
  // Only a formula that gives text can have an empty result.
  const isSaved = isInline || (kind.type === "str" ? value : value?.[1]);
  return { ...cell, result: !isSaved ? "none" : /^0?$/.test(value?.[1] ?? cell.text) ? "zero" : "some" };
}
