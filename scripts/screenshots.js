// Takes the README's picture: its own flow, at the same prompt in a real pseudo-terminal and in Chromium.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pty from '@lydell/node-pty';
import xterm from '@xterm/headless';
import { chromium } from 'playwright-core';
import { findProgram } from './programs.js';
import { root } from './project.js';
import { setUp } from './set-up.js';

const PALETTE = ['#1d212b', '#f28b82', '#81c995', '#fdd663', '#8ab4f8', '#d7aefb', '#78d9ec', '#e8eaed'];
const bin = path.join(root, 'dist/bin.js');

/** A project made of the README's code blocks that start with a file's name. */
function createProject() {
  const cwd = fs.mkdtempSync(path.join(tmpdir(), 'cuecard-picture-'));
  for (const folder of ['commands', 'node_modules']) fs.mkdirSync(path.join(cwd, folder));
  fs.symlinkSync(root, path.join(cwd, 'node_modules/cuecard'));

  const readme = fs.readFileSync(path.join(root, 'README.md'), 'utf8');
  for (const [, name, code] of readme.matchAll(/```ts\n\/\/ (\S+)\n(.*?)```/gs))
    fs.writeFileSync(path.join(cwd, name), code);

  return { cwd, env: { PATH: process.env.PATH, HOME: cwd, LANG: 'C.UTF-8', CUECARD_TOKEN: crypto.randomUUID() } };
}

function cellHtml(cell) {
  const colour = cell.isFgPalette() ? PALETTE[cell.getFgColor() % 8] : 'inherit';
  const style = `color:${colour};opacity:${cell.isDim() ? 0.55 : 1};font-weight:${cell.isBold() ? 700 : 400}`;

  return `<span style="${style}">&#${(cell.getChars() || ' ').codePointAt(0)};</span>`;
}

async function terminalHtml(project) {
  const size = { cols: 40, rows: 14 };
  const screen = new xterm.Terminal({ ...size, allowProposedApi: true });
  const child = pty.spawn(process.execPath, [bin, 'release'], { ...size, ...project, name: 'xterm-256color' });
  const lines = () => Array.from({ length: size.rows }, (_, row) => screen.buffer.active.getLine(row));

  async function shows(text) {
    for (let tries = 0; !lines().some((line) => line.translateToString().includes(text)); tries++) {
      if (tries > 200) throw new Error(`The terminal never showed "${text}".`);
      await sleep(50);
    }
  }

  screen.write('$ npx cuecard release\r\n');
  child.onData((data) => screen.write(data));
  await shows('Version');
  child.write('1.2.0\r');
  await shows('Live site');

  const html = lines().map((line) =>
    Array.from({ length: size.cols }, (_, column) => cellHtml(line.getCell(column))).join(''),
  );
  child.kill('SIGKILL');
  return html.join('\n');
}

async function browserPicture(browser, project) {
  const server = spawn(process.execPath, [bin, 'web:serve', '--port=0'], {
    ...project,
    stdio: ['ignore', 'pipe', 'inherit'],
  });

  try {
    const [url] = /http:\S+/.exec(await once(server.stdout, 'data'));
    const page = await browser.newPage({ viewport: { width: 900, height: 690 }, deviceScaleFactor: 2 });
    await page.request.post(`${url}/api/session`, { data: { token: project.env.CUECARD_TOKEN } });
    await page.goto(`${url}/commands/release`);
    await page.getByRole('button', { name: 'Start command' }).click();
    await page.getByLabel('Version', { exact: true }).fill('1.2.0');
    await page.keyboard.press('Enter');
    await page.getByRole('radio', { name: 'Staging' }).check();

    return (await page.screenshot({ animations: 'disabled' })).toString('base64');
  } finally {
    server.kill('SIGKILL');
  }
}

setUp();
const project = createProject();
const browser = await chromium.launch({
  executablePath: findProgram('chromium'),
  args: ['--disable-background-networking'],
});

try {
  const page = await browser.newPage({ viewport: { width: 1160, height: 528 }, deviceScaleFactor: 1.5 });
  await page.setContent(`
    <body style="margin:0;display:flex;gap:16px;height:528px">
      <pre style="margin:0;flex:1;padding:24px;border-radius:12px;background:${PALETTE[0]};color:${PALETTE[7]};
        font:14px/1.17 'DejaVu Sans Mono',monospace">${await terminalHtml(project)}</pre>
      <img style="border-radius:12px;border:1px solid #d0d4dc" src="data:image/png;base64,${await browserPicture(browser, project)}">
    </body>`);
  await page.screenshot({ path: path.join(root, 'docs/images/release.png'), omitBackground: true });
} finally {
  await browser.close();
  fs.rmSync(project.cwd, { recursive: true, force: true });
}
