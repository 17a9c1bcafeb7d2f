import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parseEnv } from 'node:util';
import dotenv from 'dotenv';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { editDotenv } from '../../src/installer/dotenv/edit.ts';
import { variablesIn } from '../../src/installer/dotenv/quoting.ts';
import { writeDotenv } from '../../src/main/entry-points/installer.ts';
import { scratchFolder } from '../support/project.ts';

const made = (characters) => fc.string({ unit: fc.constantFrom(...characters), maxLength: 8 });
const AROUND = "# it's a comment\nFIRST=1\nA=old\nLAST='x'\n";

test('Cuecard reads every value back, also after a second change', () => {
  const value = made([...'an=#$ \t\n\r\\\'"`é😀']);

  fc.assert(
    fc.property(value, value, value, (first, second, added) => {
      const once = editDotenv(AROUND.replace('old', 'old #note'), new Map(Object.entries({ A: first, B: added })));
      const twice = editDotenv(once, new Map([['A', second]]));

      expect(variablesIn(once).get('A')).toBe(first);
      expect(Object.fromEntries(variablesIn(twice))).toEqual({ FIRST: '1', A: second, LAST: 'x', B: added });
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('the dotenv package and Node read a value back, if it leaves them one kind of quote', () => {
  const value = made([...'an=#$ \t\n\\\'"`é😀']).filter(
    (text) => !text.includes("'") || !text.includes('`') || !/["\\]/.test(text),
  );

  fc.assert(
    fc.property(value, (A) => {
      const text = editDotenv(AROUND, new Map([['A', A]]));

      expect(dotenv.parse(text)).toEqual({ FIRST: '1', A, LAST: 'x' });
      expect({ ...parseEnv(text) }).toEqual({ FIRST: '1', A, LAST: 'x' });
    }),
    { seed: 1, numRuns: 2000 },
  );
});

function fileWith(content) {
  const file = path.join(scratchFolder(), '.env');
  if (content !== undefined) fs.writeFileSync(file, content);

  return file;
}

test.each([
  ['\ufeffA=1\r\n\r\n# Mail\r\nC=3', '\ufeffA=new\r\n\r\n# Mail\r\nC=3\r\nB=2\r\n'],
  ['  export A = 1 # why\n#B=0\nGONE=1\n', "  export A = 'new' # why\n#B=0\nB=2\n"],
  [
    'KEY="x\nA=inside\n"\nA=1\nnot a variable\nA=2\nB= # later\n',
    `KEY="x\nA=inside\n"\nA=new\nnot a variable\nA=new\nB='2' # later\n`,
  ],
  [Buffer.from('\ufeffC=é\r\n', 'utf16le'), 'C=é\r\nA=new\r\nB=2\r\n'],
  [Buffer.from('C=é\n', 'latin1'), 'C=é\nA=new\nB=2\n'],
])('other lines stay as they are: %#', async (before, after) => {
  const file = fileWith(before);
  await writeDotenv(file, { A: 'new', B: 2, GONE: undefined });

  expect(fs.readFileSync(file, 'utf8')).toBe(after);
});

test('a new file is private, and one that is there keeps its mode and the links to it', async () => {
  const file = fileWith(undefined);
  await writeDotenv(file, { A: 1 });
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);

  fs.chmodSync(file, 0o640);
  fs.symlinkSync(file, `${file}.link`);
  await writeDotenv(`${file}.link`, { A: true });
  expect([fs.readFileSync(file, 'utf8'), fs.statSync(file).mode & 0o777]).toEqual(['A=true\n', 0o640]);
  expect(fs.readdirSync(path.dirname(file))).toEqual(['.env', '.env.link']);
});

test.each([
  [{ 'A B': 1 }, 'cannot name a variable'],
  [{ A: {} }, 'must be text'],
  [{ A: 'a\0' }, 'cannot hold'],
  [{ A: 'a b' }, 'never closed'],
])('what cannot be written leaves the file as it is: %#', async (values, message) => {
  const file = fileWith("OPEN='x\n");

  await expect(writeDotenv(file, values)).rejects.toThrow(message);
  expect(fs.readFileSync(file, 'utf8')).toBe("OPEN='x\n");
});

const BAD_LINES = [
  'LOG_DIR="C:\\new"',
  'DIR="C:\\logs\\"',
  'OPEN="x',
  "MORE='x' y",
  'HASH=a#b',
  'just words',
  'CURLY=“x”',
];

test('a line that cannot be read costs no other line', () => {
  const good = fc.constantFrom('x', '"x"', "'x'", '"x" # note');
  const lines = fc.tuple(fc.array(good), fc.constantFrom(...BAD_LINES), fc.array(good));

  const property = fc.property(lines, ([before, bad, after]) => {
    const named = (values, prefix) => values.map((value, index) => `${prefix}${index}=${value}`);
    const variables = variablesIn([...named(before, 'A'), bad, ...named(after, 'B')].join('\n'));

    expect([...variables.values()]).toEqual([...before, ...after].map(() => 'x'));
  });

  fc.assert(property, { seed: 17, numRuns: 500 });
});

test('the line after a Windows path in double quotes can be written', async () => {
  const file = fileWith('LOG_DIR="C:\\new"\nA=1\n');
  await writeDotenv(file, { A: 2 });

  expect(fs.readFileSync(file, 'utf8')).toBe('LOG_DIR="C:\\new"\nA=2\n');
});

test('a file whose code page is in doubt keeps its bytes', async () => {
  const file = fileWith(Buffer.from('CITY=Plze\xf2\n', 'latin1'));
  await writeDotenv(file, { A: 1 });
  await expect(writeDotenv(file, { B: 'é' })).rejects.toThrow('Save the file as UTF-8.');

  expect(fs.readFileSync(file, 'latin1')).toBe('CITY=Plze\xf2\nA=1\n');
});

test('a bind-mounted file is written in place', async () => {
  const [outside, mounted] = [fileWith('A=a long value\nB=2\n'), fileWith('')];
  const isMounted = spawnSync('mount', ['--bind', outside, mounted]).status === 0;

  // Mounting takes root on Linux. Elsewhere, the rename fails as it does on a mount point.
  if (isMounted) onTestFinished(() => void spawnSync('umount', [mounted]));
  else {
    fs.rmSync(mounted);
    fs.linkSync(outside, mounted);
    const rename = vi.spyOn(fs, 'renameSync').mockThrow(Object.assign(new Error('busy'), { code: 'EBUSY' }));
    onTestFinished(() => rename.mockRestore());
  }
  await writeDotenv(mounted, { A: 1 });

  expect(fs.readFileSync(outside, 'utf8')).toBe('A=1\nB=2\n');
  expect(fs.readdirSync(path.dirname(mounted))).toEqual(['.env']);
});
