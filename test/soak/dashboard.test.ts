import { once } from "node:events";
import { createServer } from "node:http";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { newPage } from "../support/browser.ts";
import { write } from "../support/cli.ts";
import { tools } from "../support/redis.ts";
import { expectAccessible, serving } from "../dashboard/support.ts";

// The tests share a warehouse, and each takes it as the one before left it.
describe.runIf(tools.redisServer && tools.chromium)("in a browser, the dashboard", () => {
  let place, page, errors;
  beforeAll(async () => ([place, { page, errors }] = await Promise.all([serving(), newPage()])));
  afterAll(() => place.stop());

  const visit = (path) => page.goto(place.url + path);
  const textOf = (selector) => page.locator(selector).innerText();
  const press = (name) => page.getByRole("button", { name }).click();
  const endsAs = (state) => page.locator(".title .state", { hasText: state }).waitFor({ timeout: 90_000 });

  test("follows a run live, shows its errors as text, and retries it", async () => {
    place.set("hold-join");
    const run = place.start(["run", "gated", "--no-worker"]);
    await place.reached("join");

    await visit("/");
    await page.locator("tr", { hasText: "gated" }).locator('a[href^="/runs/"]').click();
    await page.locator('[data-task="join"].running').waitFor();
    const fill = (task) =>
      page.locator(`[data-task="${task}"] rect`).evaluate((box) => globalThis.getComputedStyle(box).fill);
    expect(new Set(await Promise.all(["validate", "join", "summarise"].map(fill))).size).toBe(3);
    place.set("fail-join", "input");
    place.clear("hold-join");
    await run.ended;
    await endsAs("failed");
    await page.locator('[data-task="join"].failed').waitFor();
    expect(await textOf(".problem")).toBe("join: rows.csv is bad <b>input</b>.");
    expect(await page.locator(".graph .not-run").count()).toBe(3);
    expect(await page.locator(".timeline li", { hasText: "validate" }).locator("i").count()).toBe(3);
    expect(await textOf("#timeline")).toMatch(/summarise\s+not run/);
    await expectAccessible(page);

    place.clear("fail-join");
    await press("Retry");
    await endsAs("succeeded");
    expect(await textOf("#details")).toContain("retry of");
    expect(await place.published()).toBe(1);
  });

  test("cancels a run by its own button, and not by a form on another origin", async () => {
    place.edition(2);
    place.clear("reached-join");
    place.set("hold-join");
    const run = place.start(["run", "gated", "--no-worker"]);
    await place.reached("join");
    const form = `<form method="post" action="${place.url}/runs/latest/cancel"><button>Go</button></form>`;
    const other = createServer((_, response) => response.setHeader("content-type", "text/html").end(form));
    await once(other.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => other.close().closeAllConnections());

    const { page: hostile } = await newPage();
    await hostile.goto(`http://127.0.0.1:${other.address().port}`);
    await hostile.getByText("Go").click();
    await hostile.getByText("Other sites may not use the dashboard.").waitFor();
    await hostile.close();
    await visit("/runs/latest");
    await endsAs("running");
    await press("Cancel this run");
    expect((await run.ended).stdout).toContain("was cancelled");
  });

  test("puts a schedule in words, and runs it now with other parameters", async () => {
    const params = ["label=set", "apiToken=hunter2"].flatMap((param) => ["--param", param]);
    await place.succeed("schedule", "add", "register", "--data", "export", ...params);
    await visit("/schedules");
    expect(await textOf("#schedule-register")).toMatch(/At 06:30, only on Monday[^]*Next\s+Mon \d+ \w+ \d+ 06:30/);
    await page.getByText("Run now…").click();
    expect(await page.locator("form label").allInnerTexts()).toEqual(expect.arrayContaining(["factor", "scope"]));
    expect(await textOf("form")).not.toMatch(/extra|lookupFile|apiToken/);

    await page.getByLabel("factor").fill("lots");
    await press("Start the run");
    await page.locator(".problem", { hasText: "factor=lots" }).waitFor();
    expect(errors.splice(0)).toEqual([expect.stringContaining("400")]);
    await expectAccessible(page);
    await page.getByLabel("factor").fill("10");
    await page.getByLabel("label").clear();
    await press("Start the run");
    await endsAs("succeeded");
    expect(await place.totals()).toEqual({ sessions: 70, label: "<i>all</i>" });
    expect(await textOf("#details")).toMatch(/factor = 10/);
    expect(await page.content()).not.toContain("hunter2");

    await page.locator('[data-task="summarise"]').click();
    await page.getByText("Only the lines of").waitFor();
    expect(await textOf(".log")).toContain("adding <b>up</b>");
    expect(await textOf(".log")).not.toContain("ingest");
  });

  test("leads from a hold to its run, where a person can publish it", async () => {
    place.enrol(5);
    expect((await place.register("--unattended")).code).toBe(1);
    await visit("/tables/totals");
    await endsAs("stale");
    await visit("/");
    await page.locator(".alert.held", { hasText: "Only one pupil is left." }).getByText("See the run").click();
    await endsAs("held");
    expect(await textOf("#checks")).toMatch(/held\s+enough pupils/);
    await press("Retry and publish");
    await endsAs("succeeded");
    expect((await place.totals()).sessions).toBe(5);
  });

  test("has a catalogue with lineage, and previews no table that may identify people", async () => {
    await visit("/tables");
    await page.getByLabel("Table or column").fill("everyone's");
    await press("Search");
    await page.waitForURL(/search=/);
    expect(await page.locator("tbody a").allInnerTexts()).toEqual(["totals"]);
    await page.locator("tbody a").click();
    await endsAs("fresh");
    expect(await textOf("#columns")).toContain("Everyone's sessions");
    expect(await page.locator("#preview td").allInnerTexts()).toEqual(["5", "<i>all</i>"]);
    const lineage = await page.locator("#lineage [data-task]").evaluateAll((all) => all.map((g) => g.dataset.task));
    expect(lineage.sort()).toEqual(["ingest", "marks", "persist:totals", "summarise"]);
    expect(await textOf("#lineage")).toContain("marks.csv");

    for (const name of ["by_pupil", "unsaid"]) {
      await visit(`/tables/${name}`);
      expect(await textOf("#preview")).toContain("not shown");
      expect(await page.content()).not.toContain("KEY-");
      expect(await textOf("#rows-by-version")).toMatch(/current\s+1\s+−1[^]*\s2\s*$/);
    }
  });

  test("rolls back, having shown what will change", async () => {
    await visit("/pipelines/register");
    await page.getByText("Roll back to this…").click();
    expect(await textOf("#what-changes")).toMatch(/by_pupil\s+1\s+2/);
    await expectAccessible(page);
    await press("Roll back");
    await page.getByText("Readers see an earlier version").waitFor();
    expect((await place.totals()).sessions).toBe(70);
  });

  test("leads from a failed delivery to its run", async () => {
    write(place.dir, { share: "A file, where a folder should be." });
    expect((await place.attempt("run", "student-change", "--no-worker", "--deliver", "share/out")).code).toBe(1);
    await visit("/");
    await page.locator(".alert.bad", { hasText: "a delivery failed" }).getByText("See the run").click();
    await endsAs("delivery failed");
    expect(await textOf("#deliveries")).toContain("share/out");
    expect(await page.locator("tr", { hasText: "nothing vanishes" }).innerText()).toContain("passed");
  });

  test("passes axe-core, and fits a phone", async () => {
    const paths = [
      "/",
      "/runs",
      "/runs/student-change",
      "/pipelines/register",
      "/tables",
      "/tables/totals",
      "/schedules",
    ];
    for (const [index, path] of paths.entries()) {
      await page.emulateMedia({ colorScheme: index % 2 ? "light" : "dark" });
      await visit(path);
      await expectAccessible(page);
      await page.setViewportSize({ width: 390, height: 800 });
      expect(await page.locator("html").evaluate(({ scrollWidth }) => scrollWidth), path).toBe(390);
      await page.setViewportSize({ width: 1280, height: 800 });
    }
  });

  test("links to the reports and the queues", async () => {
    await visit("/");
    await page.locator("#pipeline-student-change").getByText("Open the report").click();
    await page.locator(".chart svg").first().waitFor();
    expect(errors).toEqual([]);
    await visit("/queues/queue/rollcall-tasks?status=failed");
    await page.getByText("join", { exact: true }).first().waitFor();
  });
});
