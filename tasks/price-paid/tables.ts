import type { Table } from "rollcall-etl";
import { qualityTable, quarantineTable } from "../shared/accounts.ts";
import { sales } from "./source.ts";

export const stats: Table = {
  name: "price_stats",
  grain: "year and postcode district",
  key: ["year", "outcode"],
  partitionBy: "year",
  personal: false,
  columns: {
    outcode: ["text", "The first half of the postcode, as in BN3"],
    count: ["integer", "Sales"],
    mean: ["number", "The mean price, in pounds"],
    stddev: ["number", "The population standard deviation"],
    median: ["number", "The exact median"],
    min: ["integer", "The lowest price"],
    max: ["integer", "The highest"],
    year: ["integer", "The year of the sale"],
  },
};

export const quality = qualityTable(
  "price",
  ", deletions and no_postcode. A record is collapsed when a later one has its id",
);
export const quarantine = quarantineTable("price", Object.keys(sales.columns), { personal: false });
