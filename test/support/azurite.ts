import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, readdirSync } from "node:fs";
import { createServer, request } from "node:http";
import { join, relative } from "node:path";
import { BlobServiceClient, ContainerSASPermissions } from "@azure/storage-blob";
import { afterAll, beforeAll, inject } from "vitest";
import { scratch, until } from "./cli.ts";

export const hasAzurite = Boolean(inject("tools").azurite);

export const ACCOUNT = "trustlake";
export const KEY = randomBytes(32).toString("base64");

const endpoint = (port) => `http://127.0.0.1:${port}/${ACCOUNT}`;
export const keyed = (port, key = KEY) =>
  `DefaultEndpointsProtocol=http;AccountName=${ACCOUNT};AccountKey=${key};BlobEndpoint=${endpoint(port)};`;

/** Starts an Azurite on loopback for one test file. Returns a function that gives a new, empty container in it. */
export function useAzurite() {
  let server;
  let port;
  const proxies = [];
  beforeAll(async () => {
    if (!hasAzurite) return;
    const flags = ["--blobHost", "127.0.0.1", "--blobPort", "0", "--inMemoryPersistence", "--silent"];
    server = spawn(
      process.execPath,
      [inject("tools").azurite, ...flags, "--disableTelemetry", "--skipApiVersionCheck"],
      {
        cwd: scratch(),
        env: { AZURITE_ACCOUNTS: `${ACCOUNT}:${KEY}` },
        stdio: ["ignore", "pipe", "inherit"],
      },
    );
    let said = "";
    server.stdout.on("data", (text) => (said += text));
    port = await until(() => /listens on http:\/\/127\.0\.0\.1:(\d+)/.exec(said)?.[1], 100_000);
  });
  afterAll(() => {
    server?.kill("SIGKILL");
    for (const proxy of proxies) proxy.close();
  });

  return async function newContainer() {
    const name = `lake-${randomBytes(4).toString("hex")}`;
    const client = BlobServiceClient.fromConnectionString(keyed(port)).getContainerClient(name);
    await client.create();
    const proxy = await startProxy(port);
    proxies.push(proxy);
    const put = (blob, contents, options) => client.getBlockBlobClient(blob).uploadData(Buffer.from(contents), options);
    return {
      name,
      client,
      proxy,
      /** The connection string that leads through the proxy. */
      setting: keyed(proxy.port),
      put,
      async putFolder(dir, prefix) {
        for (const entry of readdirSync(dir, { recursive: true, withFileTypes: true })) {
          const path = join(entry.parentPath, entry.name);
          if (entry.isFile()) await put(`${prefix}/${relative(dir, path)}`, readFileSync(path));
        }
      },
      get: (blob) => client.getBlobClient(blob).downloadToBuffer(),
      async names() {
        const names = [];
        for await (const blob of client.listBlobsFlat()) names.push(blob.name);
        return names;
      },
      async sasSetting(letters, expiresOn = new Date(Date.now() + 3_600_000)) {
        const url = await client.generateSasUrl({ permissions: ContainerSASPermissions.parse(letters), expiresOn });
        return `BlobEndpoint=${endpoint(proxy.port)};SharedAccessSignature=${url.split("?")[1]}`;
      },
    };
  };
}

/**
 * Passes requests to Azurite, and lists them in `seen`. `meddle` is awaited first, and may change `url`, or return
 * `{ status, headers }` to answer in Azurite's place, `{ edit }` to rewrite its answer, or `{ cutAfter }` to drop the
 * connection after so many bytes.
 */
async function startProxy(target) {
  const proxy = { seen: [], meddle: () => {} };
  const server = createServer(async (incoming, outgoing) => {
    const { method, headers } = incoming;
    const url = new URL(incoming.url, "http://127.0.0.1");
    const blob = decodeURIComponent(url.pathname).split("/").slice(3).join("/");
    const call = { method, headers, url, blob, isList: url.searchParams.get("comp") === "list" };
    const body = Buffer.concat(await incoming.toArray().catch(() => []));
    proxy.seen.push(call);
    const plan = (await proxy.meddle(call)) || {};
    if (plan.status) return outgoing.writeHead(plan.status, plan.headers).end();
    const path = url.pathname + url.search;
    const passed = request({ host: "127.0.0.1", port: target, method, path, headers, agent: false }, async (answer) => {
      const whole = Buffer.concat(await answer.toArray());
      const bytes = plan.edit ? Buffer.from(plan.edit(String(whole))) : whole;
      if (plan.edit) delete answer.headers["content-length"];
      outgoing.writeHead(answer.statusCode, answer.headers);
      if (!(plan.cutAfter < bytes.length)) return outgoing.end(bytes);
      outgoing.write(bytes.subarray(0, plan.cutAfter), () => outgoing.socket.end());
    });
    passed.on("error", () => outgoing.destroy()).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return Object.assign(proxy, {
    port: server.address().port,
    close: () => (server.closeAllConnections(), server.close()),
    /** The blobs that were the subject of a method since the last call. */
    take: (method) => proxy.seen.splice(0).flatMap((call) => (call.method === method && call.blob ? call.blob : [])),
  });
}
