import { existsSync, writeFileSync } from "node:fs";
import { parseParams } from "../dag/params.ts";
import { chooseData } from "../project/data.ts";
import { loadPipeline } from "../project/load.ts";
import { openData } from "../sources/find/mirror/open.ts";
import { inspectSources } from "../sources/inspect/index.ts";
import { starterMapping } from "../sources/inspect/starter.ts";
import { MAPPING_FILES, usualMappingPath } from "../sources/layout/mapping/load.ts";
import { isAzure } from "../support/azure-address.ts";
import { InputError, hasCode, messageOf } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { inspectionText } from "./inspect-text.ts";
import { type Located, type Printed, typedPath } from "./options.ts";
import { print, printJson, shortPath, tell } from "./output.ts";
import { locate } from "./run.ts";

interface InspectOptions extends Located, Printed {
  data?: string;
  map?: string;
  param: Record<string, string>;
  write?: boolean;
}

export async function inspect(nameOrFile: string, options: InspectOptions): Promise<void> {
  const { pipeline } = await loadPipeline(locate(nameOrFile));
  const { name, sources } = pipeline;
  if (Object.keys(sources).length === 0)
    throw new InputError(`${name} reads no files, so there is nothing to inspect.`);
  const params = parseParams(pipeline, options.param);
  const { dataDir, isSample } = chooseData(name, options.data || undefined);
  // With --write, --map may name the file that is about to be made.
  const mapFile = options.map && (!options.write || existsSync(options.map)) ? options.map : undefined;

  const data = await openData(dataDir, { pipeline: name, sources, mapFile, warehouse: options.warehouse, say: tell });
  try {
    const found = await inspectSources(data.dir, sources, { mapFile, params });
    const inspection = {
      ...found,
      mapFile: found.mapFile && data.named(found.mapFile),
      problems: found.problems.map(data.named),
      warnings: [...data.warnings, ...found.warnings].map(data.named),
    };
    if (options.json) printJson({ pipeline: name, data: dataDir, ...inspection });
    else print(printable(inspectionText(inspection, options.write)));
    if (!options.write) return;
    const isBeside = !isAzure(dataDir) && !isSample;
    const path = options.map || (isBeside ? usualMappingPath(dataDir) : typedPath(MAPPING_FILES[0]));
    save(path, starterMapping(name, inspection, sources));
    tell(
      `Wrote ${shortPath(path)}. Edit it, and inspect again${isBeside && !options.map ? "" : ` with --map ${shortPath(path)}`}.`,
    );
  } catch (error) {
    throw error instanceof InputError ? new InputError(data.named(error.message)) : error;
  } finally {
    data.release();
  }
}

function save(path: string, text: string): void {
  try {
    writeFileSync(path, text, { flag: "wx" });
  } catch (error) {
    const cause = hasCode(error, "EEXIST") ? "it is there already, and was left as it is" : messageOf(error);
    throw new InputError(`Cannot write ${path}: ${cause}. Name a new file with --map.`);
  }
}
