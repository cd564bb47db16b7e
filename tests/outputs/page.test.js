// The HTML report in headless Chromium. With SCREENSHOTS=DIR, pictures of the pages are kept there.

import assert from "node:assert/strict";
import { existsSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import {
  CLEAN,
  folder,
  GENTLE,
  json,
  MARKUP,
  MARKUP_NAME,
  report,
  WITHOUT_SETS,
  WORDS,
  withMarkup,
} from "./annolint.js";

const onPath = process.env.PATH.split(delimiter).map((directory) => join(directory, "chromium"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(() => browser.close());

/** Opens a report. The test fails if the page throws, logs or loads anything. */
async function open(context, path, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 1500 }, offline: true, ...options });
  const address = pathToFileURL(path).href;
  const events = [];
  page.on("pageerror", (error) => events.push(error.message));
  page.on("console", (message) => events.push(message.text()));
  page.on("request", (request) => events.push(request.url()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(events, [address]);
  });
  await page.goto(address);
  return page;
}

async function screenshot(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

/** How many findings the page says pass the filters. */
async function matches(page) {
  return Number.parseInt((await page.textContent("#matches")).replaceAll(",", ""), 10) || 0;
}

test("GENTLE: the verdict, the chart and the filters agree with the JSON", async (context) => {
  const { diagnostics, summary } = json(GENTLE, "json");
  const page = await open(context, report(GENTLE, "html"));
  await screenshot(page, "gentle");
  assert.equal(await page.textContent("h1"), "Not valid");
  assert.equal(await matches(page), diagnostics.length);
  const count = (passes) => diagnostics.filter(passes).length;

  for (const [code, total] of Object.entries(summary.rules)) {
    await page.click(`#chart button[value="${code}"]`);
    assert.equal(await matches(page), total);
    assert.deepEqual(new Set(await page.locator(".finding .rule").allTextContents()), new Set([code]));
  }
  await page.click("text=Clear");
  await page.waitForSelector("#chart [aria-pressed=true]", { state: "detached" });
  assert.equal(await matches(page), diagnostics.length);

  await page.selectOption("[name=severity]", "warning");
  assert.equal(await matches(page), summary.warnings);
  await page.fill("[name=file]", "POETRY");
  const expected = count((found) => found.severity === "warning" && found.path.includes("poetry"));
  assert.ok(expected > 0);
  assert.equal(await matches(page), expected);
  await page.fill("[name=file]", "no such file");
  assert.equal(await page.locator(".file").count(), 0);
});

test("a clean corpus has a verdict and no findings", async (context) => {
  const page = await open(context, report(CLEAN, "html"), { viewport: { width: 1200, height: 500 } });
  await screenshot(page, "clean");
  assert.equal(await page.textContent("h1"), "Valid");
  assert.match(await page.textContent("#not-checked"), /No file was skipped/);
  assert.equal(await page.locator("#chart, #findings").count(), 0);
});

test("unavailable sets are named before the chart, also on a phone", async (context) => {
  const path = report(WITHOUT_SETS, "html");
  const page = await open(context, path, { viewport: { width: 390, height: 1500 }, colorScheme: "dark" });
  await screenshot(page, "phone");
  assert.match(await page.textContent("#not-checked"), /could not run/);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
});

test("a finding shows both ends and its explanation", async (context) => {
  const files = { "a.xml": '<words>\n<w id="é"/>\n\n<w id="é"/>\nstray\ntext</words>', "empty.xml": "" };
  const page = await open(context, report([folder(files), WORDS], "html"));
  assert.deepEqual(await page.locator("mark").allTextContents(), ["é", "é", "stray", "text"]);
  assert.deepEqual(await page.locator(".number").allTextContents(), ["4", "2", "5", "6"]);
  assert.equal(await page.locator(".finding").count(), 3);
  assert.ok(!(await page.isVisible(".why p")));
  await page.click(".why summary");
  assert.ok(await page.isVisible(".why p"));
  await screenshot(page, "finding");
});

test("markup in names and values stays text", async (context) => {
  const page = await open(context, report([withMarkup(), [...WORDS, MARKUP_NAME]], "html"));
  assert.equal(await page.title(), `Not valid: ${MARKUP_NAME}`);
  assert.equal(await page.textContent(".file bdi"), MARKUP_NAME);
  assert.ok((await page.textContent(".message")).includes(MARKUP));
  assert.equal(await page.locator("img, bdi *").count(), 0);
});

test("100,000 findings do not make the page large", async (context) => {
  const words = (file) => Array.from({ length: 500 }, (_, n) => `<w id="w${n}" pos="p${file}.${n}">word</w>\n`);
  const files = Array.from({ length: 200 }, (_, file) => [`${file}.xml`, `<words>\n${words(file).join("")}</words>`]);
  const path = report([folder(Object.fromEntries(files)), WORDS], "html");
  const page = await open(context, path);
  assert.equal(await matches(page), 100_000);
  assert.ok((await page.locator("*").count()) < 5000);
  const times = await page.evaluate(() => {
    const start = performance.now();
    document.getElementById("filters").dispatchEvent(new Event("input"));
    document.body.getBoundingClientRect();
    return [performance.getEntriesByType("navigation")[0].loadEventEnd, performance.now() - start].map(Math.round);
  });
  context.diagnostic(
    `${(statSync(path).size / 1e6).toFixed(1)} MB; loads in ${times[0]} ms, filters in ${times[1]} ms`,
  );

  await page.click("#files > .more");
  assert.equal(await page.locator(".file").count(), 200);
  const last = page.locator(".file").last();
  await last.locator("summary").click();
  for (let press = 0; press < 5; press++) await last.locator(".more").click();
  assert.equal(await last.locator(".finding").count(), 500);
  assert.equal(await last.locator("mark").last().textContent(), "p99.499");
});
