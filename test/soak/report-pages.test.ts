import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { FACT, marked, weekdays } from "../attendance/support.ts";
import { compute } from "../pipelines/compute.ts";
import { newPage, seriousViolations } from "../support/browser.ts";
import { root, scratch, write } from "../support/cli.ts";
import { tools } from "../support/redis.ts";
import { csv, sessions } from "../support/trust.ts";
import { inYears, keys, published, publishedPage, taught, versionOf } from "../reports/support.ts";

async function open(html, width, hash = "") {
  const file = join(write(scratch(), { "report.html": html }), "report.html");
  const opened = await newPage({ offline: true, viewport: { width, height: 900 } });
  await opened.page.goto(pathToFileURL(file).href + hash);
  return opened;
}

async function sampleReport(name) {
  const pipeline = (await import(`../../pipelines/${name}.ts`)).default;
  const dir = join(root, "data", name, "sample");
  const paths = readdirSync(dir, { recursive: true }).filter((path) => statSync(join(dir, path)).isFile());
  const files = Object.fromEntries(paths.map((path) => [path, readFileSync(join(dir, path))]));
  return publishedPage(pipeline, versionOf(pipeline, await compute(pipeline, files)));
}

/** The text that is cut off by the edge of its chart, tile or page, or that overprints other text. */
const misfits = (page) =>
  page.locator("html").evaluate((html) => {
    const beyond = (a, b) => Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > 1;
    const overlap = (a, b) =>
      Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
      Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
    const found = [...html.querySelectorAll(".chart svg, .tile")].flatMap((frame) => {
      const texts = [...frame.querySelectorAll("text, strong")].map((text) => [
        text.textContent,
        text.getBoundingClientRect(),
      ]);
      const edges = frame.getBoundingClientRect();
      return texts
        .filter(
          ([text, box], i) =>
            text.endsWith("...") || beyond(box, edges) || texts.slice(0, i).some(([, other]) => overlap(box, other)),
        )
        .map(([text]) => text);
    });
    return html.scrollWidth > html.clientWidth ? [...found, "the page scrolls sideways"] : found;
  });

describe.runIf(tools.chromium)("in a browser", () => {
  test.each([
    ["attendance-weekly", 8],
    ["absence-england", 5],
    ["price-paid", 3],
    ["student-change", 2],
    ["developer-survey", 3],
  ])("%s draws its %i charts offline and legibly, on a phone and on paper", async (name, charts) => {
    const { page, errors, requests } = await open(await sampleReport(name), 390);
    expect(await page.locator(".chart svg:has(path):has(text)").count()).toBe(charts);
    expect(await page.locator("figure:has(.chart) .values table:has(td)").count()).toBe(charts);
    expect(await misfits(page)).toEqual([]);
    expect(await seriousViolations(page)).toEqual([]);
    for (const selector of await page.locator("select").all()) {
      for (const [index] of (await selector.locator("option").all()).entries()) {
        await selector.selectOption({ index });
        expect(await page.locator("main").textContent()).not.toMatch(/NaN|undefined|null/);
      }
    }

    await page.emulateMedia({ media: "print" });
    await page.evaluate(() => globalThis.dispatchEvent(new Event("beforeprint")));
    await page.setViewportSize({ width: 680, height: 900 });
    const sizes = await page
      .locator(".chart svg")
      .evaluateAll((all) =>
        all.map((svg) => `${Math.round(svg.getBoundingClientRect().width)} ${svg.viewBox.baseVal.width > 680}`),
      );
    expect([...new Set(sizes), ...(await misfits(page))]).toEqual(["680 true"]);
    expect([errors, requests.length]).toEqual([[], 1]);
  });

  test("names stay text in the page, its address and its downloads", async () => {
    const [pupils, marys] = [keys("pupil-", 10), "St Mary's <b></script>"];
    const week = (school, [first, last], missed) =>
      taught(school, pupils, weekdays(first, last), () => marked("I", weekdays(first, last), missed));
    const { html } = await published({
      // Last year's June was dreadful, and is not what this September is compared with.
      [FACT]: sessions(
        ...week("A", ["2024-09-09", "2024-09-13"], 1),
        ...week("A", ["2023-09-11", "2023-09-15"], 2),
        ...week("A", ["2024-06-10", "2024-06-14"], 9),
        ...week("B", ["2024-09-09", "2024-09-13"], 0),
        "C,pupil-0,2024-09-09,AM,I",
      ),
      "dim_Organisation.csv": csv("organisationkey,Organisation_Name", [`A,${marys}`, "B,=1+1", "C,Tiny"]),
      ...inYears({ 7: pupils }),
    });
    expect(html()).not.toMatch(/pupil-\d/);
    const { page, errors } = await open(html(), 1280);

    const table = page.getByRole("table", { name: "Schools, lowest attendance first" });
    const schools = () => table.locator("td:first-child").allInnerTexts();
    expect(await schools()).toEqual([marys, "=1+1", "Tiny"]);
    await table.getByRole("button", { name: "Attendance" }).dblclick();
    expect(await schools()).toEqual(["=1+1", marys, "Tiny"]);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Download CSV: Schools" }).click(),
    ]);
    expect(
      readFileSync(await download.path(), "utf8")
        .split("\r\n")
        .slice(1, 4),
    ).toEqual(["'=1+1,100.0%,0.0%,0.0%,0.0%,10,1", `${marys},90.0%,10.0%,0.0%,100.0%,10,1`, "Tiny,,,,,1,1"]);

    const school = page.getByLabel("School").first();
    await school.selectOption({ label: marys });
    await page.reload();
    expect(Object.fromEntries(new URLSearchParams(new URL(page.url()).hash.slice(1)))).toEqual({
      school: marys,
      year: "2024-25",
    });
    expect(await page.locator(".tile").first().innerText()).toBe("Attendance\n90.0%\n▲ Up from 80.0% last year");
    await school.selectOption({ label: "Tiny" });
    expect(await page.locator("main").innerText()).toContain("fewer than 6 pupils are not shown");
    await page.evaluate(() => (globalThis.location.hash = "school=<b>Gone"));
    expect(await page.getByRole("alert").innerText()).toBe(
      "This report has no school “<b>Gone”, so it shows All schools.",
    );
    expect([await page.locator("b").count(), errors]).toEqual([0, []]);
  });

  test("a pipeline's own report fits long labels, owns up to a capped scale and opens with the run's warnings", async () => {
    const [name, long] = [
      "St Mary's <b></script>",
      "Llanfairpwllgwyngyllgogerychwyrndrobwll Church in Wales Primary School",
    ];
    const series = [{ name: "Price", values: [1_390_500, -20_000] }];
    const values = [Array.from({ length: 200 }, (_, i) => (i === 0 ? 3 : 90 + (i % 10)))];
    const blocks = [
      { kind: "horizontal-bar", title: "Bars", unit: "£", labels: [name, long], series },
      { kind: "bar", title: "Columns", labels: [long, name], series: [...series, { name: long, values: [null, 5] }] },
      { kind: "heatmap", title: "Heat", unit: "%", worst: "low", rows: [long], columns: keys("Week ", 200), values },
      { kind: "figures", figures: keys("Total ", 2).map((label) => ({ label, value: "£1,234,567,890,123" })) },
    ];
    const pipeline = { tables: [], report: () => ({ title: "Mine", page: () => [{ heading: "All", blocks }] }) };
    const { page } = await open(
      publishedPage(pipeline, versionOf(pipeline, { warnings: ["A file is empty."], holds: [] })),
      390,
    );
    expect(await misfits(page)).toEqual([]);
    expect(await page.getByRole("img", { name: "Columns" }).textContent()).toMatch(/Llanfair.*School.*St Mary/);
    expect(await page.locator("section").first().innerText()).toContain("A file is empty.");
    expect(await page.locator(".key").last().innerText()).toMatch(/^90% or less.*colour scale is capped/s);
    await page.getByRole("img", { name: "Bars" }).hover({ position: { x: 200, y: 25 } });
    await page.locator(".chart div", { hasText: "£1,390,500" }).getByText(name).last().waitFor();
    expect(await page.locator("b").count()).toBe(0);
  });
});
