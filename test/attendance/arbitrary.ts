import fc from "fast-check";
import { flaggedSessions } from "../support/trust.ts";

const often = (usual, ...odd) =>
  fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...usual) }, { weight: 1, arbitrary: fc.constantFrom(...odd) });

// Few keys, so that repeats and conflicts are common. The dates straddle New Year, week 53 and 1 August.
const row = fc
  .tuple(
    often(["A", "B", "Z"], ""),
    often(["p1", "p2", "p3", "ghost"], ""),
    often(
      ["2020-12-31", "2021-01-03", "2024-07-28", "2024-07-29", "2024-12-30", "2024-12-31", "2025-01-05"],
      "2024-02-30",
      "",
    ),
    often(["AM", "PM"], "XX"),
    often(["/", "/", "/", "L", "V", "I", "O", "#"], "?", ""),
    often([",,,,,", ",,,,,", "1,1,0,0,0,0"], "1,0,0,1,,0", "0,1,0,0,0,0", "1,2,0,0,0,0", "1,,0,0,0,", "1,1,0,1,0,0"),
  )
  .map((cells) => cells.join());
const rows = fc.array(row, { minLength: 1, maxLength: 90, size: "max" });
// Every file has a known mark, which is what lets a missing flag count as 0.
export const file = rows.map((some) => flaggedSessions("A,p1,2024-09-09,AM,/,,,,,,", ...some));
