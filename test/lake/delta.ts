const schemaString = JSON.stringify({ type: "struct", fields: [{ name: "id", type: "string", nullable: true }] });

const OPENING = [
  { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
  { metaData: { id: "t", format: { provider: "parquet" }, schemaString, partitionColumns: [], configuration: {} } },
];

/** One commit of a Delta table whose files each have one byte, by its path. */
export function deltaLog(table, version, added, removed = []) {
  const actions = [
    ...(version === 0 ? OPENING : []),
    ...removed.map((path) => ({ remove: { path } })),
    ...added.map((path) => ({ add: { path, size: 1, partitionValues: {} } })),
  ];
  const name = `${table}/_delta_log/${String(version).padStart(20, "0")}.json`;
  return { [name]: actions.map((action) => JSON.stringify(action)).join("\n") };
}
