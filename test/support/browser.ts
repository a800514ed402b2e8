import axe from "axe-core";
import { chromium } from "playwright-core";
import { afterThisFile } from "./cli.ts";
import { tools } from "./redis.ts";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

let browser;

/** A page that notes its errors and every request it makes. */
export async function newPage(options = {}) {
  if (!browser?.isConnected()) {
    browser = await chromium.launch({ executablePath: tools.chromium, args: QUIET });
    afterThisFile(() => browser.close());
  }
  const page = await (await browser.newContext(options)).newPage();
  const seen = { errors: [], requests: [] };
  page.on("pageerror", (error) => seen.errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
  page.on("request", (request) => seen.requests.push(request.url()));
  return { page, ...seen };
}

/** What axe-core finds serious or critical, each with the first element at fault. */
export async function seriousViolations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"], preload: false }));
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}
