import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { describeWith } from './programs.ts';
import { createProject } from './project.ts';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

// A limit for a hang, not a measurement.
const PATIENCE = 20_000;

/**
 * Declares a suite that shares one Chromium. Each call of `newPage` or `openConsole` gets a profile of its own,
 * and fails its test on an uncaught error or a breach of the content security policy in any tab.
 */
export function describeInBrowser(title, suite) {
  describeWith('chromium', title, (executablePath) => {
    let browser = null;

    beforeAll(async () => {
      browser = await chromium.launch({ executablePath, args: FLAGS });
    });
    afterAll(() => browser?.close());

    async function newPage(options = {}) {
      const context = await browser.newContext({ viewport: { width: 1200, height: 800 }, ...options });
      const problems = [];

      context.setDefaultTimeout(PATIENCE);
      context.on('weberror', (webError) => problems.push(webError.error().message));
      context.on('console', (message) => {
        if (/Content.Security.Policy/i.test(message.text())) problems.push(message.text());
      });
      onTestFinished(async () => {
        await context.close();
        expect(problems).toEqual([]);
      });

      return context.newPage();
    }

    /** Serves an application made of `files`, and gives a signed-in page. `visit` opens an address of the app. */
    async function openConsole(files, options = {}) {
      const project = createProject(files);
      const [server, page] = await Promise.all([project.serve(), newPage(options)]);
      const visit = (address) => page.goto(`${server.url}/${address}`);

      await signIn(page, project, server);

      return { project, server, page, visit };
    }

    suite({ newPage, openConsole });
  });
}

/** Signs a page's profile in to a project's server. */
export async function signIn(page, project, server) {
  const response = await page.request.post(`${server.url}/api/session`, {
    data: { token: project.env.CUECARD_TOKEN },
    headers: { origin: server.url },
  });

  expect(response.status()).toBe(200);
}

export const button = (scope, name) => scope.getByRole('button', { name, exact: true });
export const link = (scope, name) => scope.getByRole('link', { name, exact: true });
export const heading = (scope, name) => scope.getByRole('heading', { name, exact: true });
export const field = (scope, label) => scope.getByLabel(label, { exact: true });

/** Waits until something is on the page. */
export async function expectVisible(locator) {
  await expect.poll(() => locator.isVisible(), { message: `${locator} is visible` }).toBe(true);
}

/** Waits until something is on the page, does what should take it away, and waits until it has left. */
export async function expectGoneAfter(locator, action) {
  await expectVisible(locator.first());
  await action();
  await expect.poll(() => locator.count(), { message: `${locator} is gone` }).toBe(0);
}

/**
 * Checks that something is not on the page once a landmark is. Anything is absent from a page that has not been drawn
 * yet, so the landmark must be drawn no sooner than it would be.
 */
export async function expectAbsent(locator, { beside: landmark }) {
  await expectVisible(landmark.first());
  expect(await locator.count(), `${locator} is absent`).toBe(0);
}

/** Waits until something has the focus. */
export async function expectFocused(locator) {
  const hasFocus = () => locator.evaluate((element) => element === document.activeElement);

  await expect.poll(hasFocus, { message: `${locator} has the focus` }).toBe(true);
}

/** The trimmed text of everything that matches, to poll for: `await texts(locator).toEqual([…])`. */
export function texts(locator) {
  return expect.poll(async () => (await locator.allTextContents()).map((text) => text.trim()));
}

/** Types an answer to a text or password prompt, and sends it. */
export async function answerWith(page, label, text) {
  await field(page, label).fill(text);
  await button(page, 'Next').click();
}

/** Types into a combobox, and clicks one of the options that this finds. */
export async function pickOption(page, label, query, option) {
  await page.getByRole('combobox', { name: label, exact: true }).fill(query);
  await page.locator('[role=listbox]:not([aria-busy])').getByText(option, { exact: true }).click();
}

/** Checks the page as it stands: axe finds nothing in either theme, and it does not scroll sideways. */
export async function expectAccessible(page) {
  // Loading has ended, if there was any.
  await texts(page.locator('.skeleton, .button[aria-disabled]')).toEqual([]);

  expect(await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth)).toBeLessThanOrEqual(0);
  expect(await accessibilityViolations(page)).toEqual([]);
}

/** What axe finds wrong with the page as it stands, in the light and in the dark theme. */
async function accessibilityViolations(page) {
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);

  const found = [];
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });

    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
    for (const { id, nodes } of violations) found.push(...nodes.map((node) => `${colorScheme}: ${id}: ${node.html}`));
  }

  return found;
}
