// What the workbook library leaves to an extension: filters on each header, and sheets that print one page wide.
import type { Blob } from "node:buffer";
import type { Stream } from "node:stream";
import type { Feature, Row } from "write-excel-file/node";

export interface LaidOut {
  sheet: string;
  data: Row[];
  /** The header is the last of these rows. */
  stickyRowsCount: number;
  columns: { width: number }[];
  orientation: "landscape";
}

export async function filtersAndPrinting(sheets: LaidOut[], mark: string): Promise<Feature<Stream | Buffer | Blob>> {
  const { getCellAddress, sanitizeTextContent } = await import("write-excel-file/utility");
  const rangeOf = ({ data, stickyRowsCount, columns }: LaidOut): string =>
    `${getCellAddress(stickyRowsCount - 1, 0)}:${getCellAddress(data.length - 1, Math.max(0, columns.length - 1))}`;

  const names = sheets.flatMap((sheet, i) => {
    const prefix = sanitizeTextContent(`'${sheet.sheet.replaceAll("'", "''")}'!`);
    const absolute = rangeOf(sheet).replace(/[A-Z]+|\d+/g, "$$$&");
    return [
      `<definedName name="_xlnm._FilterDatabase" localSheetId="${i}" hidden="1">${prefix}${absolute}</definedName>`,
      `<definedName name="_xlnm.Print_Titles" localSheetId="${i}">${prefix}$${sheet.stickyRowsCount}:$${sheet.stickyRowsCount}</definedName>`,
    ];
  });

  return {
    files: {
      transform: {
        "xl/workbook.xml": {
          transform: (xml) =>
            xml.replace(
              "<definedNames/>",
              () => `<definedNames>${names.join("")}</definedNames>${mark && `<!--${mark}-->`}`,
            ),
        },
        // Text is kept in another part of the file, so these tags can only be the sheet's own.
        "xl/worksheets/sheet{id}.xml": {
          transform: (xml, _, { sheetIndex }) =>
            xml
              .replace("<sheetViews>", '<sheetPr><pageSetUpPr fitToPage="1"/></sheetPr><sheetViews>')
              .replace('activePane="bottomRight"', 'activePane="bottomLeft"')
              .replace("</sheetData>", `</sheetData><autoFilter ref="${rangeOf(sheets[sheetIndex])}"/>`)
              .replace("<pageSetup ", '<pageSetup fitToHeight="0" '),
        },
      },
    },
  };
}
