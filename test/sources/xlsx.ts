// Workbooks written by hand, for what real writers do and ExcelJS will not.
import { strToU8, zipSync } from "fflate";

const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const link = (id, type, target) => `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;

export const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;

/** `style` counts from 1 in the workbook's `formats`. */
export const number = (value, style = 0) => `<c s="${style}"><v>${value}</v></c>`;

const cellOf = (value) =>
  value === null ? "<c/>" : typeof value === "number" ? number(value) : value.startsWith("<") ? value : text(value);

/** A sheet from rows of values, or of cells' XML. Neither rows nor cells have references. */
export const sheet = (rows, merges = []) =>
  `<worksheet><sheetData>${rows.map((cells) => `<row>${cells.map(cellOf).join("")}</row>`).join("")}</sheetData>` +
  `<mergeCells>${merges.map((ref) => `<mergeCell ref="${ref}"/>`).join("")}</mergeCells></worksheet>`;

/** A format is a built-in one's number, or a code. */
export function xlsx(xml, { settings = "", formats = [], strings = "" } = {}) {
  const idOf = (format, i) => (typeof format === "number" ? format : 164 + i);
  const custom = formats.map((code, i) =>
    idOf(code, i) > 163 ? `<numFmt numFmtId="${164 + i}" formatCode='${code}'/>` : "",
  );
  const styles = [0, ...formats.map(idOf)].map((id) => `<xf numFmtId="${id}"/>`);
  const parts = {
    "_rels/.rels": `<Relationships>${link("w", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${link("s", "worksheet", "/xl/marks.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook xmlns:r="${RELATIONS}">${settings}<sheets><sheet name="Marks" r:id="s"/></sheets></workbook>`,
    "xl/styles.xml": `<styleSheet><numFmts>${custom.join("")}</numFmts><cellXfs>${styles.join("")}</cellXfs></styleSheet>`,
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
    "xl/marks.xml": xml,
  };
  return Buffer.from(
    zipSync(Object.fromEntries(Object.entries(parts).map(([name, part]) => [name, strToU8(part)])), { level: 1 }),
  );
}
