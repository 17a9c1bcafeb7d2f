import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { accentOf } from '../../src/web/appearance/accent.ts';
import { english } from '../../src/web/languages/english.ts';
import { german } from '../../src/web/languages/german.ts';
import { Languages } from '../../src/web/languages/languages.ts';
import { createProject } from '../support/project.ts';
import { send } from './support.ts';

const LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"><script>alert(1)</script></svg>';

const command = (more = '') =>
  `import { defineCommand } from 'cuecard'; export default defineCommand({ ${more} handle() {} });`;

function projectWith(web, files = {}) {
  return createProject({ 'cuecard.config.js': `export default { web: ${JSON.stringify(web)} };`, ...files });
}

describe('the look', () => {
  test('a logo is served before sign-in, and can run nothing', async () => {
    const server = await projectWith({ logo: 'art/logo.svg' }, { 'art/logo.svg': LOGO }).serve();
    const { status, headers, text } = await send(server, 'GET', '/assets/logo');

    expect([status, headers['content-type'], text]).toEqual([200, 'image/svg+xml', LOGO]);
    expect(headers['content-security-policy']).toMatch(/default-src 'none'.*sandbox/);
    expect((await send(server, 'GET', '/assets/logo', { 'if-none-match': headers.etag })).status).toBe(304);
  });

  test('a command goes to the first group that matches, and a group without commands is not told', async () => {
    const groups = { Secret: ['private'], First: ['db:seed', 'db:*'], Second: ['db:*', 'mail'] };
    const files = Object.fromEntries(
      ['db/drop', 'db/seed', 'mail', 'private'].map((name) => [`commands/${name}.js`, command()]),
    );
    const server = await projectWith({ commands: ['db:*', 'mail'], groups }, files).serve();

    expect((await server.request('GET', '/commands')).body.groups).toEqual([
      { title: 'First', commands: ['db:seed', 'db:drop'] },
      { title: 'Second', commands: ['mail'] },
    ]);
    await expect.poll(() => server.printed.stderr).toContain('"private" in web.groups matches no exposed command.');
  });

  test('every accent gives text and buttons that can be read', () => {
    const linear = (share) => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
    const light = (color) =>
      [0.2126, 0.7152, 0.0722].reduce(
        (sum, weight, index) => sum + weight * linear(Buffer.from(color.slice(1), 'hex')[index] / 255),
        0.05,
      );
    const contrast = (first, second) => Math.max(light(first) / light(second), light(second) / light(first));
    const colors = fc.integer({ min: 0, max: 0xffffff }).map((value) => `#${value.toString(16).padStart(6, '0')}`);

    const property = fc.property(colors, (color) => {
      const accent = accentOf(color);
      const fills = Object.values(accent).flatMap(({ fill, hover }) => [fill, hover]);

      expect(contrast(accent.light.text, '#f0f0f3')).toBeGreaterThanOrEqual(4.5);
      expect(contrast(accent.dark.text, '#202026')).toBeGreaterThanOrEqual(4.5);
      for (const fill of fills) expect(contrast(fill, '#ffffff')).toBeGreaterThanOrEqual(4.5);
    });
    fc.assert(property, { seed: 1, numRuns: 500, examples: [['#fff'], ['#000'], ['#ff0'], ['#00f']] });
  });

  test.for([
    [{ accent: 'red;}' }, 'web.accent is "red;}". Give a colour such as #0a7d55.'],
    [{ logo: 'gone.png' }, 'web.logo cannot be read at'],
    [{ logo: 'package.json' }, 'web.logo must end in .svg, .png, .jpg, .jpeg or .webp.'],
    [{ logo: 'large.png' }, 'web.logo is larger than 512 KB.'],
    [{ logo: 'https://example.test/logo.png' }, 'web.logo must be a file'],
    [{ groups: { Database: 'db:*' } }, 'in web.groups, "Database" must be a heading with a list of commands'],
    [{ language: 'fr' }, 'web.language is "fr". Use en or de, or add it to web.languages.'],
  ])('the server refuses %j', async ([web, message]) => {
    const { code, stderr } = await projectWith(web, { 'large.png': Buffer.alloc(600_000) }).run([
      'web:serve',
      '--port=0',
    ]);

    expect(stderr.replace(/\s+/g, ' ')).toContain(message);
    expect(code).not.toBe(0);
  });
});

describe('languages', () => {
  /** The names of the values in each phrase, by its place. */
  function valuesIn(phrases, model = english) {
    if (typeof model !== 'string' && !('other' in model))
      return Object.fromEntries(Object.keys(model).map((key) => [key, valuesIn(phrases[key], model[key])]));

    return [...((phrases.other ?? phrases).match(/\{\w+\}/g) ?? [])].sort();
  }

  test('German has every phrase, with all of its values', () => {
    expect(valuesIn(german)).toEqual(valuesIn(english));
  });

  test.for([
    [{}, undefined, undefined, 'en'],
    [{}, undefined, 'de-AT,de;q=0.9,en;q=0.8', 'de'],
    [{}, undefined, 'fr, en;q=0.2, de;q=0.7', 'de'],
    [{}, undefined, 'de;q=0, *', 'en'],
    [{}, 'en', 'de', 'en'],
    [{}, '"><b>', 'de', 'de'],
    [{ language: 'de' }, undefined, 'en', 'de'],
    [{ language: 'de' }, 'en', 'de', 'en'],
    [{ languages: { 'pt-BR': {} } }, undefined, 'pt', 'pt-BR'],
  ])('with %j, the choice %j and a browser in %j, the page is in %s', ([config, chosen, accepted, tag]) => {
    expect(new Languages(config).pick(chosen, accepted).tag).toBe(tag);
  });

  test('a phrase that is left out comes from the base language, and then from English', () => {
    const languages = new Languages({ languages: { 'de-CH': { run: { next: 'Wiiter' } }, fr: {} } });

    expect(languages.pick('de-CH').phrases.run).toMatchObject({ next: 'Wiiter', back: 'Zurück' });
    expect(languages.pick('fr').phrases.run).toMatchObject({ next: 'Next' });
  });

  test('the English phrases are a translation that passes', () => {
    expect(new Languages({ languages: { fr: english } }).pick('fr').phrases).toEqual(
      new Languages({}).pick('en').phrases,
    );
  });

  test.for([
    [{ french: {} }, '"french" is not a language tag'],
    [{ fr: 'Bonjour' }, 'web.languages.fr must be an object of phrases.'],
    [{ fr: { run: { nxt: 'Suivant' } } }, 'in web.languages.fr.run, there is no key "nxt". Did you mean'],
    [{ fr: { run: { next: '' } } }, 'web.languages.fr.run.next must be text.'],
    [{ fr: { run: { position: '{etape}' } } }, 'has no value {etape}. It has {step} and {total}.'],
    [{ fr: { commands: { count: { one: 'une' } } } }, 'or plural forms such as { one, other }'],
  ])('%j is refused', ([languages, message]) => {
    expect(() => new Languages({ languages })).toThrow(message);
  });
});
