import { rmSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { file } from "../attendance/arbitrary.ts";
import { jobsIn, write } from "../support/cli.ts";
import { snapshot } from "../support/duck.ts";
import { csv, register, sessions, trust } from "../support/trust.ts";

const FACT = "fact_AttendanceSession";

test("after any edits, a rerun gives byte for byte what --force gives", async () => {
  const part = fc.constantFrom("a/1.csv", "a/2.csv", "b/1.csv", "c/1.csv").map((name) => `${FACT}/${name}`);
  const edit = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(part, file) },
    fc.tuple(part, fc.constant(null)),
    fc.tuple(
      fc.constant("dim_StudentExtended.csv"),
      fc.array(fc.integer({ min: 7, max: 9 }), { minLength: 1, maxLength: 3 }).map((years) =>
        csv(
          "studentkey,Year_Group",
          years.map((year, i) => `p${i + 1},${year}`),
        ),
      ),
    ),
    fc.tuple(
      fc.constant("dim_Organisation.csv"),
      fc.constantFrom("A,Ash", "B,Beech", "Z,Zelkova").map((line) => csv("organisationkey,Organisation_Name", [line])),
    ),
  );
  const place = trust({
    [`${FACT}/base.csv`]: sessions(...register("A", "p1", "2024-12-30", 3), ...register("C", "p2", "2023-09-04", 3)),
  });
  const params = ["--param", "maxQuarantinePercent=100", "--param", "yearGroup=at-the-time"];
  let skipped = 0;
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
    for (const [path, text] of edits) {
      if (text === null) rmSync(join(place.data, path), { force: true });
      else write(place.data, { [path]: text });
    }
    skipped += jobsIn(await place.json("run", "attendance-weekly", ...params), "skipped").length;
    await place.succeed("run", "attendance-weekly", ...params, "--force", "--warehouse", "forced");
    expect(snapshot(place.warehouse)).toEqual(snapshot(join(place.dir, "forced")));
  });
  await fc.assert(property, { seed: 20_241_230, numRuns: 10, endOnFailure: true });
  expect(skipped).toBeGreaterThan(30);
});
