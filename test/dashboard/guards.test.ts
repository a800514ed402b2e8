import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { tools } from "../support/redis.ts";
import { serving, statusOf } from "./support.ts";

const ACTIONS = [
  "/runs/latest/cancel",
  "/runs/latest/retry",
  "/pipelines/register/run",
  "/pipelines/register/rollback",
];

describe.runIf(tools.redisServer)("the dashboard", () => {
  let place;
  beforeAll(async () => (place = await serving()));
  afterAll(() => place.stop());

  const send = (path, fields) => fetch(place.url + path, { method: "POST", body: new URLSearchParams(fields) });

  test("binds to loopback, and refuses foreign hosts and origins everywhere", async () => {
    const { url } = place;
    expect(url).toMatch(/^http:\/\/127.0.0.1:/);
    const foreign = [
      { host: "rebound.example" },
      { host: "127.0.0.1.example" },
      { origin: "http://other.example" },
      { origin: "null" },
      { "sec-fetch-site": "cross-site" },
    ];
    const answers = (path, headers, method) => Promise.all(headers.map((each) => statusOf(url + path, each, method)));
    for (const path of ["/", "/queues/api/queues", "/tables", "/health", "/style.css"])
      expect(await answers(path, [{}, { host: "localhost:1" }, ...foreign])).toEqual([200, 200, ...Array(5).fill(403)]);
    for (const path of ACTIONS) expect(await answers(path, foreign, "POST")).toEqual(Array(5).fill(403));
    expect(await statusOf(`${url}/queues/api/queues/rollcall-tasks/pause`, {}, "PUT")).toBe(405);
  });

  test("lets no request choose a file or folder", async () => {
    const refused = [
      { data: "export" },
      { warehouse: "elsewhere" },
      { "param.extra": "marks.csv" },
      { "param.lookupFile": "marks.csv" },
      { "param.apiToken": "x" },
      { "param.label": `${place.dir}/export` },
      { "param.label": "../export" },
      { "param.label": "export/marks.csv" },
      { "param.label": "C:\\export" },
    ];
    for (const fields of refused) {
      const response = await send("/pipelines/register/run", fields);
      expect([response.status, await response.text()]).toEqual([400, expect.stringContaining("Use rollcall run")]);
    }
    for (const name of ["./pipelines/register.ts", `${place.dir}/pipelines/register.ts`, "--help"])
      for (const action of ["run", "rollback"])
        expect((await send(`/pipelines/${encodeURIComponent(name)}/${action}`, {})).status).toBe(404);
    expect(await place.json("runs")).toEqual([]);
  });

  test("with a token, answers only those who give it", async () => {
    const { url, stop } = await serving({}, "--token", "open:sesame", "--allow-host", "rollcall.example");
    onTestFinished(stop);
    const basic = `Basic ${btoa("anyone:open:sesame")}`;
    const headers = [
      {},
      { authorization: "Bearer wrong" },
      { authorization: "Bearer open:sesame" },
      { authorization: basic, host: "rollcall.example" },
      { authorization: basic, host: "other.example" },
    ];
    expect(await Promise.all(headers.map((each) => statusOf(`${url}/queues/api/queues`, each)))).toEqual([
      401, 401, 200, 200, 403,
    ]);
    for (const path of ACTIONS) expect(await statusOf(url + path, {}, "POST")).toBe(401);
  });
});
