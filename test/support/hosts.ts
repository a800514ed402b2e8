// Hosts for a test: network namespaces, each joined to the one with Redis by a veth pair. None has a way out.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { bin, scratch, until } from "./cli.ts";

const ip = (...args) => execFileSync("ip", args, { stdio: "pipe" });
const namespace = (host) => `rollcall-${process.pid}-${host}`;

/** The host name is set inside a UTS namespace of the command's own. */
const on = (host, command) => [
  ...["netns", "exec", namespace(host), "unshare", "--uts", "sh", "-ec", 'hostname "$0"; exec "$@"', host],
  ...command,
];

export function whyNoHosts() {
  const pair = ["-n", namespace("trial"), "link", "add", "veth0", "type", "veth", "peer", "name", "veth1"];
  try {
    for (const args of [["netns", "add", namespace("trial")], pair, on("trial", ["true"])]) ip(...args);
    return undefined;
  } catch (error) {
    return `network namespaces cannot be made here, which needs Linux, iproute2 and root: ${error.stderr ?? error.message}`;
  } finally {
    spawnSync("ip", ["netns", "delete", namespace("trial")]);
  }
}

/** The hosts share the project's folder, as they would a network disk. All are removed when the test ends. */
export async function network(place, names, redisServer) {
  const children = [];
  onTestFinished(async () => {
    await Promise.all(children.map((child) => child.stop("SIGKILL")));
    for (const host of ["redis", ...names]) spawnSync("ip", ["netns", "delete", namespace(host)]);
  });

  function start(host, command, env) {
    const child = spawn("ip", on(host, command), { cwd: place.dir, env: { ...place.env, ...env } });
    const started = { stdout: "", stderr: "" };
    for (const stream of ["stdout", "stderr"]) child[stream].on("data", (text) => (started[stream] += text));
    started.ended = once(child, "close").then(([code]) => ({ ...started, code }));
    started.says = (pattern) => until(() => pattern.test(started.stdout + started.stderr), 100_000);
    started.stop = (signal = "SIGTERM") => (child.kill(signal), started.ended);
    children.push(started);
    return started;
  }

  ip("netns", "add", namespace("redis"));
  const hosts = names.map((host, index) => {
    const subnet = `10.213.${index}`;
    ip("netns", "add", namespace(host));
    ip("-n", namespace("redis"), "link", "add", host, "type", "veth", "peer", "name", "eth0", "netns", namespace(host));
    for (const [side, link, address] of [
      ["redis", host, `${subnet}.1/30`],
      [host, "eth0", `${subnet}.2/30`],
    ]) {
      ip("-n", namespace(side), "address", "add", address, "dev", link);
      ip("-n", namespace(side), "link", "set", link, "up");
    }
    const env = { REDIS_URL: `redis://${subnet}.1:6379`, ROLLCALL_RUNTIME_DIR: join(place.dir, `.run-${host}`) };
    const setLink = (state) => () => ip("-n", namespace("redis"), "link", "set", host, state);
    return {
      name: host,
      rollcall: (...args) => start(host, [process.execPath, bin, ...args], env),
      cut: setLink("down"),
      heal: setLink("up"),
    };
  });
  await start("redis", [redisServer, "--protected-mode", "no", "--save", "", "--dir", scratch()]).says(
    /Ready to accept/,
  );
  return hosts;
}
