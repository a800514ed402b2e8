import assert from "node:assert/strict";
import { test } from "node:test";
import { frameOf, recordsOf } from "rollcall-etl";
import { countByBranch } from "../pipelines/library-loans.ts";

void test("a loan is late once it is kept for longer than loanDays", () => {
  const loans = frameOf({ branch: "text", days: "integer" }, [
    { branch: "Central", days: 21 },
    { branch: "Central", days: 22 },
    { branch: "Harbour", days: 3 },
  ]);
  assert.deepEqual(recordsOf(countByBranch(loans, { params: { loanDays: 21 } }).sort("branch")), [
    { branch: "Central", loans: 2, late: 1 },
    { branch: "Harbour", loans: 1, late: 0 },
  ]);
});
