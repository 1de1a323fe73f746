// Opens a page in Chromium and runs the script on standard input, which has `page`, `seen` and the
// helpers below. Prints `seen`, with any errors and any requests that the page made.
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const address = pathToFileURL(process.argv[1]).href;
const browser = await chromium.launch({ executablePath: "/usr/bin/chromium" });
const context = await browser.newContext({ offline: true, viewport: { width: 1300, height: 900 } });
const page = await context.newPage();
const seen = { errors: [], requests: [] };
page.setDefaultTimeout(Number(process.env.BROWSER_WAIT ?? 60_000));
page.on("console", (line) => line.type() === "error" && seen.errors.push(line.text()));
page.on("pageerror", (error) => seen.errors.push(error.message));
page.on("request", (request) => request.url().startsWith("file:") || seen.requests.push(request.url()));
await page.goto(address);

const helpers = {
  page, seen, address,
  // The rows of the last table outside an open item, each as its cells by their headings.
  rows: () => page.locator(".scroll table:not(dialog *, .printed *)").last().evaluate((table) =>
    [...table.tBodies[0].rows].map((row) => Object.fromEntries([...row.cells].map((cell, i) =>
      [table.tHead.rows[0].cells[i].textContent, cell.querySelector("input.quantity")?.value ?? cell.textContent])))),
  charts: (within = "body") => page.locator(within).locator("canvas[width], table.map").count(),
  text: (within = "body") => page.locator(within).first().innerText(),
  click: (name) => page.getByText(name, { exact: true }).first().click(),
};
const AsyncFunction = (async () => {}).constructor;
try {
  await new AsyncFunction(...Object.keys(helpers), readFileSync(0, "utf8"))(...Object.values(helpers));
} finally {
  await browser.close();
}
console.log(JSON.stringify(seen));
