import { type DataFrame, frameOf } from "rollcall-etl";
import { MARKS } from "../marks.ts";

export function listMarks(): DataFrame {
  return frameOf({ mark: "text", meaning: "text", category: "text", is_possible: "flag", is_retired: "flag" }, MARKS);
}
