import { type Context, type DataFrame, InputError, type Source, definePipeline, pl, z } from "rollcall-etl";

const params = z.object({
  loanDays: z.int().positive().default(21).describe("A loan kept for longer than this is late"),
});

async function readLoans(source: Source, { count }: Context): Promise<DataFrame> {
  const { rows } = await source.read();
  const [bad] = rows.filter(pl.col("problem").isNotNull()).toRecords();
  if (bad) throw new InputError(`${bad.source_file}, row ${bad.source_row}: ${bad.problem}. Correct it and run again.`);
  count("loans read", rows.height);
  return rows;
}

export function countByBranch(loans: DataFrame, { params }: { params: { loanDays: number } }): DataFrame {
  return loans.groupBy("branch").agg(pl.len().alias("loans"), pl.col("days").gt(params.loanDays).sum().alias("late"));
}

function thereAreLoans(loans: DataFrame): string[] {
  return loans.height > 0 ? [] : ["There are no loans, so there is nothing to publish."];
}

export default definePipeline({
  name: "library-loans",
  description: "Loans and late returns at each branch",
  schedule: "0 7 * * *",
  params,
  sources: { loans: { columns: { branch: { type: "text" }, borrowed: { type: "date" }, days: { type: "integer" } } } },
})
  .task("ingest", { inputs: ["loans"], run: readLoans, checks: { block: [thereAreLoans] } })
  .task("summarise", { inputs: ["ingest"], run: countByBranch })
  .persist("summarise", {
    name: "loans_by_branch",
    grain: "branch",
    key: ["branch"],
    personal: false,
    columns: {
      branch: ["text", "The branch's name"],
      loans: ["integer", "Loans made there"],
      late: ["integer", "Loans kept for longer than loanDays"],
    },
  });
