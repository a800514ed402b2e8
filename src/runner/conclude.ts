import { join } from "node:path";
import type { Listing } from "../sources/find/find.ts";
import { FORMAT } from "../support/files.ts";
import { type Manifest, currentManifest } from "../warehouse/manifest.ts";
import { linkTables } from "../warehouse/links.ts";
import { publish } from "../warehouse/publish.ts";
import { isIntact } from "../warehouse/versions.ts";
import { problemsOf } from "./checks.ts";
import type { Pass } from "./plan.ts";
import type { RunRecord } from "./record.ts";
import type { Run } from "./types.ts";

/** Puts what the jobs counted and noticed into the record, in the graph's order. `named` gives a mirror its address. */
export function collectFindings(
  { journal: { record }, home }: Run,
  pass: Pass,
  listing: Listing,
  named: (text: string) => string,
): void {
  const results = pass.loaded.steps.flatMap(({ name }) => pass.finished.get(name) ?? []).map(({ result }) => result);
  for (const [label, amount] of results.flatMap(({ counts }) => Object.entries(counts))) {
    record.counts[label] = (record.counts[label] ?? 0) + amount;
  }
  const checks = record.tasks.flatMap(({ jobs }) => jobs.flatMap((job) => job.checks));
  const holds = [...new Set(problemsOf(checks, "hold"))];
  const mayPublish = record.errors.length === 0 && !record.only;
  // A person can overrule a doubt. A schedule cannot.
  const isHeld = mayPublish && Boolean(record.unattended) && holds.length > 0;
  const warnings = [
    ...listing.warnings,
    ...(mayPublish && !isHeld ? vanished(pass, currentManifest(home)) : []),
    ...results.flatMap((result) => result.warnings),
    ...problemsOf(checks, "warn"),
  ];
  record.warnings = [...new Set(warnings.map(named))];
  record.notes = [...new Set([...listing.notes, ...results.flatMap(({ notes }) => notes)].map(named))];
  record.errors = record.errors.map(named);
  reportHolds(record, holds, isHeld);
}

function reportHolds(record: RunRecord, holds: string[], isHeld: boolean): void {
  if (holds.length === 0) return;
  record.holds = holds;
  if (!isHeld) return void record.warnings.push(...holds);
  record.isHeld = true;
  record.errors.push(
    ...holds,
    `If that is as it should be, a run by hand will publish it: rollcall retry ${record.id}`,
  );
}

function namedPartitions({ loaded, finished }: Pass): Manifest["partitions"] {
  const tasks = loaded.pipeline.tasks.filter(({ per, name }) => per && finished.has(name));
  const keysOf = (name: string): string[] =>
    finished.get(name)!.flatMap(({ result }) => result.pieces.flatMap(({ partition }) => partition || []));
  return Object.fromEntries(tasks.map(({ name }) => [name, [...new Set(keysOf(name))]]));
}

function vanished(pass: Pass, previous: Manifest | undefined): string[] {
  if (!previous || previous.isSample) return [];
  return Object.entries(namedPartitions(pass)).flatMap(([name, present]) => {
    const per = pass.loaded.pipeline.tasks.find((task) => task.name === name)?.per;
    const gone = (previous.partitions[name] ?? []).filter((partition) => !present.includes(partition));
    return gone.map(
      (partition) => `The ${per} ${partition} has gone from the source, so its rows leave the warehouse.`,
    );
  });
}

const mapValues = <From, To>(values: Record<string, From>, convert: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(values).map(([name, value]) => [name, convert(value)]));

/** Publishes a pass in which every job succeeded, unless the warehouse already holds exactly that. */
export function publishPass({ request, params, home, lease, journal: { record } }: Run, pass: Pass): void {
  const written = pass.loaded.steps.filter(({ table }) => table).flatMap(({ name }) => pass.finished.get(name)!);
  const current = currentManifest(home);
  const readsPersonal = Object.values(pass.upstream).some(({ personal }) => personal !== false) || undefined;
  const manifest: Manifest = {
    format: FORMAT,
    pipeline: home.pipeline,
    pipelineFile: pass.loaded.ref.file,
    run: record.id,
    previous: current?.run,
    publishedAt: new Date().toISOString(),
    code: pass.loaded.code,
    params,
    dataDir: request.dataDir,
    mapFile: request.mapFile,
    isSample: record.isSample,
    inputs: mapValues(pass.files, (files) => files.map(({ path, size, stamp }) => ({ path, size, stamp }))),
    upstream: mapValues(pass.upstream, ({ name, manifest: { pipeline, run } }) => ({ table: name, pipeline, run })),
    partitions: namedPartitions(pass),
    warnings: [...record.warnings],
    holds: record.holds,
    // What is made from people's rows is taken to identify them, unless it says otherwise.
    tables: written.map(({ result }) => ({ ...result.table!, personal: result.table!.personal ?? readsPersonal })),
  };
  const substance = ({ code, params, dataDir, mapFile, isSample, inputs, tables }: Manifest): string =>
    JSON.stringify([
      code,
      params,
      dataDir,
      mapFile,
      isSample,
      inputs,
      tables.map(({ name, files }) => [name, files.map(({ hash }) => hash)]),
    ]);

  if (current && !request.force && substance(current) === substance(manifest) && isIntact(home.current, current)) {
    linkTables(home, current);
    record.version = current.run;
  } else {
    const folders = new Map(written.map(({ key, result }) => [result.table!.name, join(home.cache, key)]));
    record.warnings.unshift(...publish(home, lease, manifest, folders));
    record.version = record.id;
  }
  record.tables = manifest.tables.map(({ name, rows }) => ({ name, rows }));
}
