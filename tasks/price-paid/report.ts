import {
  type Chart,
  type Report,
  type Tables,
  groupRows,
  qualitySection,
  rankedBars,
  recordsOf,
  total,
  whole,
} from "rollcall-etl";

type District = { year: number; outcode: string; count: number; mean: number; median: number };

/** A median of fewer sales says more about the houses than the district. */
const FEWEST_SALES = 10;

const salesIn = (districts: District[]): number => total(districts, (district) => district.count)!;
const meanPrice = (districts: District[]): number =>
  total(districts, (district) => district.mean * district.count)! / salesIn(districts);

export function report(tables: Tables): Report {
  const years = [...groupRows(recordsOf<District>(tables("price_stats")), (district) => district.year)].sort(
    ([a], [b]) => a - b,
  );
  const labels = years.map(([year]) => String(year));
  // A year with no sales in the files is a gap, so that 1995 is not drawn next to 2022.
  const [byYear, first] = [new Map(years), years[0]?.[0]];
  const span = Array.from({ length: years.length && years.at(-1)![0] - first + 1 }, (_, i) => first + i);
  const yearly = (
    name: string,
    valueOf: (districts: District[]) => number,
  ): Pick<Extract<Chart, { labels: string[] }>, "labelHeading" | "labels" | "series"> => ({
    labelHeading: "Year",
    labels: span.map(String),
    series: [{ name, values: span.map((year) => (byYear.has(year) ? valueOf(byYear.get(year)!) : null)) }],
  });
  const quality = qualitySection(tables("price_quality"));
  if (years.length === 0) return { title: "House prices", page: () => [quality] };
  return {
    title: "House prices",
    selectors: [{ label: "Year", options: [...labels].reverse() }],
    page(chosen) {
      const [year, districts] = years[years.length - 1 - chosen];
      const figures = [
        { label: "Sales", value: whole(salesIn(districts)) },
        { label: "Mean price", value: `£${whole(meanPrice(districts))}` },
        { label: "Postcode districts", value: whole(districts.length) },
      ];
      const busy = districts.filter((district) => district.count >= FEWEST_SALES);
      const dearest = rankedBars(
        "Highest median prices",
        busy,
        (district) => district.outcode,
        (district) => district.median,
        { unit: "£", top: 15, labelHeading: "District", caption: `Districts with ${FEWEST_SALES} sales or more.` },
      );
      return [
        { heading: `In ${year}`, blocks: [{ kind: "figures", figures }, dearest] },
        {
          heading: "Over the years",
          blocks: [
            {
              kind: "line",
              title: "Mean price",
              caption: "Not adjusted for inflation.",
              unit: "£",
              ...yearly("Mean price", meanPrice),
            },
            {
              kind: "bar",
              title: "Sales",
              ...yearly("Sales", salesIn),
            },
          ],
        },
        quality,
      ];
    },
  };
}
