// Uses a report as a person would, in Chromium, and prints what it showed as JSON.
//
// Usage: node try-pages.js CHROMIUM report PAGE
//        node try-pages.js CHROMIUM view ADDRESS MODEL
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [executablePath, kind, address, model] = process.argv.slice(2);
const args = ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-background-networking", "--disable-quic"];
const browser = await chromium.launch({ executablePath, args });
const page = await browser.newPage({ viewport: { width: 1250, height: 900 } });
/** @type {Record<string, unknown>} */
const seen = {};
/** @type {string[]} */
const faults = [];
page.on("pageerror", (error) => faults.push(error.message));
page.on("console", (message) => message.type() === "error" && faults.push(message.text()));

/** A checksum of the 3-D picture, once it has been drawn. */
const picture = () =>
  page.evaluate(async () => {
    await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    return [...(document.querySelector("canvas")?.toDataURL() ?? "")].reduce((sum, sign) => (31 * sum + sign.charCodeAt(0)) % 1000003, 0);
  });

/** @type {(target: import("playwright-core").Locator, across: number, down: number) => Promise<void>} */
const pointAt = async (target, across, down) => {
  await target.scrollIntoViewIfNeeded();
  const box = (await target.boundingBox()) ?? { x: 0, y: 0, width: 0, height: 0 };
  await page.mouse.move(box.x + across * box.width, box.y + down * box.height);
};

const turn = async () => {
  await pointAt(page.locator("canvas"), 0.5, 0.5);
  await page.mouse.down();
  await pointAt(page.locator("canvas"), 0.53, 0.55);
  await page.mouse.up();
};

async function tryReport() {
  await page.goto(pathToFileURL(address).href);
  const readCell = async () => {
    await picture();
    await pointAt(page.locator("canvas"), 0.5, 0.48);
    await pointAt(page.locator("canvas"), 0.5, 0.47);
    return page.locator(".reading").textContent();
  };
  seen.steadyCell = await readCell();
  const pictures = [await picture()];
  await page.locator("[name=time]").fill("0");
  seen.earlyCell = await readCell();
  pictures.push(await picture());
  for (const act of [
    turn,
    () => page.locator("[name=axis]").selectOption("x").then(() => page.locator("[name=cut]").fill("0.5")),
    () => page.locator("[name=apart]").fill("0.5"),
    () => page.locator("[name=colour]").selectOption("material"),
    () => page.locator(".module .legend button").first().click(),
  ]) {
    await act();
    pictures.push(await picture());
  }
  seen.pictures = pictures;

  const plot = page.locator("figure.plot", { hasText: "Self-impedances, linear" });
  const tip = () => plot.locator(".tip > *").allTextContents();
  await pointAt(plot.locator("svg"), 0.7, 0.5);
  seen.tip = await tip();
  await plot.locator("button").first().click();
  await pointAt(plot.locator("svg"), 0.7, 0.5);
  seen.tipWithoutFirst = await tip();

  await pointAt(page.locator(".matrix img"), 0.3, 0.01);
  await page.mouse.down();
  await page.mouse.up();
  await pointAt(page.locator(".opened svg"), 0.85, 0.5);
  seen.opened = await page.locator(".opened .tip > *").allTextContents();
  seen.markup = await page.locator("q").count();
  await page.setViewportSize({ width: 390, height: 800 });
  await page.mouse.move(0, 0);
  seen.overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
}

async function tryView() {
  await page.goto(address);
  await turn();
  await page.locator("[name=cut]").fill("0.5");
  const text = readFileSync(model, "utf8");
  writeFileSync(model, text.replace("thickness", "thicknes"));
  await page.locator(".fault").waitFor();
  seen.fault = await page.locator(".fault").textContent();
  seen.keepsPicture = await page.locator("canvas").isVisible();
  writeFileSync(model, `name = "mended"\n${text}`);
  await page.getByRole("heading", { name: "mended" }).waitFor();
  await page.waitForLoadState();
  seen.cut = await page.locator("[name=cut]").inputValue();
  seen.showsFault = await page.locator(".fault").isVisible();
}

await (kind === "view" ? tryView() : tryReport());
await browser.close();
console.log(JSON.stringify({ ...seen, faults }));
