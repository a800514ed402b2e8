import { type ChildProcess, type StdioOptions, spawn } from "node:child_process";

// A shell waits on descriptor 3 and kills its own process group when the last writer goes. The kernel closes a dead
// process's descriptors, so this works after kill -9, and while the child is too busy to notice anything itself. It
// ignores the signals that a service manager sends to every process, so that the tether outlasts them.
const TETHER = '(trap "" TERM INT HUP; read _ <&3; kill -KILL 0) >/dev/null 2>&1 4>&- & exec "$@" 3<&-';

/** Starts a process that cannot outlive whoever holds the other end of its descriptor 3. */
export function spawnTethered(command: string[], stdio: StdioOptions, env = process.env): ChildProcess {
  const child = spawn("/bin/sh", ["-c", TETHER, "rollcall", ...command], { stdio, env, detached: true });
  child.once("exit", () => killGroup(child));
  return child;
}

export function killGroup(child: ChildProcess): void {
  try {
    if (child.pid) process.kill(-child.pid, "SIGKILL");
  } catch {
    // It has already gone.
  }
}
