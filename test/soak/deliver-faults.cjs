// SIGNAL_AT_RENAME=3:SIGKILL signals this process before the third file that it moves into or out of a folder named share.
const fs = module.require("fs");

const [moment, signal] = process.env.SIGNAL_AT_RENAME.split(":");
const { renameSync } = fs;
let renames = 0;

fs.renameSync = (...paths) => {
  if (paths.some((path) => /\/share\/(\.rollcall\/)?[^/]+\.\w+$/.test(path)) && ++renames === Number(moment)) {
    process.kill(process.pid, signal);
  }
  return renameSync(...paths);
};

module.require("module").syncBuiltinESMExports();
