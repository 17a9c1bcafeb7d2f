import fc from 'fast-check';
import stringWidth from 'fast-string-width';
import { describe, expect, test } from 'vitest';
import { textOf } from '../../src/output/plain.ts';
import { viewActivities } from '../../src/terminal/activities/view.ts';
import { graphemes, wrap } from '../../src/terminal/display/lines.ts';
import { symbolsFor } from '../../src/terminal/display/symbols.ts';
import { wrapSpans } from '../../src/terminal/display/wrap-spans.ts';
import { bodyColumns, viewCard } from '../../src/terminal/widgets/card.ts';
import { edit, editorWith } from '../../src/terminal/widgets/editor.ts';
import { viewSummary } from '../../src/terminal/widgets/summary.ts';
import { widgetFor } from '../../src/terminal/widgets/widget-for.ts';

const RUNS = { seed: 7, numRuns: 300 };

const WHOLE = ['a', 'Z', '7', ' ', '-', '漢', 'e\u0301', '👩‍👩‍👧', '🇳🇴', '👍🏽'];
const AWKWARD = ['\u0301', '\u200d', '🇳', '\n', '\r', '\t', '\x1b[2J', '\x07'];
const NAMES = `left right up down home end pageup pagedown backspace delete escape alt+b alt+f alt+d alt+backspace
  ctrl+a ctrl+w ctrl+u ctrl+k ctrl+y ctrl+t tab enter`.split(/\s+/);
const KINDS = `text textarea password number confirm select multiselect suggest autocomplete search multisearch
  datatable date file pause custom`.split(/\s+/);

const textOfPieces = (pieces: string[], maxLength: number) =>
  fc.string({ unit: fc.constantFrom(...pieces), maxLength, size: 'max' });
const anyText = textOfPieces([...WHOLE, ...AWKWARD], 40);
const anyKeys = fc.array(
  fc.oneof(
    fc.record({ name: fc.constantFrom(...NAMES) }),
    fc.record({ name: fc.constant('character'), text: fc.constantFrom(...WHOLE, '\u0301', '🇳') }),
    fc.record({ name: fc.constant('paste'), text: anyText }),
  ),
  { maxLength: 12 },
);

const segments = (text: string) => [...new Intl.Segmenter().segment(text)];
const press = (editor, ...names) => names.reduce((current, name) => edit(current, { name }), editor);

describe('the line editor', () => {
  test('keeps its cursor between graphemes, and its text free of control characters', () => {
    const property = fc.property(anyText, anyKeys, (text, keys) => {
      const editor = keys.reduce(edit, editorWith(text));

      expect([...segments(editor.text).map(({ index }) => index), editor.text.length]).toContain(editor.cursor);
      expect(editor.text).not.toMatch(/\p{Cc}/u);
    });

    fc.assert(property, RUNS);
  });

  test('removes one whole grapheme for each Backspace', () => {
    const property = fc.property(fc.array(fc.constantFrom(...WHOLE)), fc.nat(12), (typed, count) => {
      const editor = press(editorWith(typed.join('')), ...Array(count).fill('backspace'));

      expect(editor.text).toBe(typed.slice(0, Math.max(0, typed.length - count)).join(''));
    });

    fc.assert(property, RUNS);
  });

  test('puts back with Ctrl-Y exactly what was cut', () => {
    const cuts = fc.constantFrom('ctrl+w', 'ctrl+u', 'ctrl+k', 'alt+d', 'alt+backspace');
    const property = fc.property(textOfPieces(WHOLE, 20), fc.nat(10), cuts, (text, steps, cut) => {
      expect(press(editorWith(text), ...Array(steps).fill('left'), cut, 'ctrl+y').text).toBe(text);
    });

    fc.assert(property, RUNS);
  });
});

describe('measuring', () => {
  test('long text splits into the same graphemes as it would in one piece', () => {
    const property = fc.property(textOfPieces([...WHOLE, ...AWKWARD], 800), (text) => {
      expect([...graphemes(text)]).toEqual(segments(text).map(({ segment }) => segment));
    });

    fc.assert(property, { ...RUNS, numRuns: 30 });
  });

  test('styled text flows into rows that fit, and loses nothing but spaces', () => {
    const texts = fc.array(textOfPieces([...WHOLE, '\n'], 20));
    const property = fc.property(texts, fc.integer({ min: 2, max: 30 }), (texts, cells) => {
      const rows = wrapSpans(
        texts.map((text) => ({ text })),
        cells,
      ).map(textOf);

      expect(rows.join('').replace(/\s/g, '')).toBe(texts.join('').replace(/\s/g, ''));
      expect(Math.max(...rows.map((row) => stringWidth(row)))).toBeLessThanOrEqual(cells);
    });

    fc.assert(property, RUNS);
  });

  test('wrapping loses nothing but spaces', () => {
    const property = fc.property(textOfPieces([...WHOLE, '\n'], 40), fc.integer({ min: 2, max: 30 }), (text, cells) => {
      expect(wrap(text, cells, 100, '…').join('').replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
    });

    fc.assert(property, RUNS);
  });
});

describe('on any screen', () => {
  const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
  const size = fc.record({ columns: fc.integer({ min: 2, max: 90 }), rows: fc.integer({ min: 2, max: 26 }) });
  const symbols = fc.boolean().map(symbolsFor);
  const option = fc.record({ value: fc.nat(), label: anyText, hint: optional(anyText), disabled: fc.boolean() });
  const options = fc.array(option, { maxLength: 14, size: 'max' });
  const cells = fc.array(anyText, { maxLength: 5 });
  const prompt = fc
    .record({
      kind: fc.constantFrom(...KINDS),
      label: anyText,
      hint: optional(anyText),
      placeholder: optional(anyText),
      yes: anyText,
      no: anyText,
      options,
      headers: cells,
      rows: fc.array(fc.record({ key: fc.nat(), cells }), { maxLength: 14, size: 'max' }),
      accept: cells,
    })
    .map((fields) => ({ ...fields, default: { confirm: true, multiselect: [], multisearch: [] }[fields.kind] }));
  const form = optional(fc.record({ number: fc.nat(20), count: fc.nat(20) }));

  /** The state after some keys, where each search comes to the given options or problem. */
  function stateAfter(widget, keys, size, found) {
    const searched = (state) => {
      const query = widget.lookup?.wanted(state);
      return query === undefined ? state : widget.lookup.receive(state, { query, ...found });
    };

    return keys.reduce(
      (state, key) => searched(widget.update(state, key, bodyColumns(size))),
      searched(widget.initial),
    );
  }

  test('the frame fits, with the caret inside it', () => {
    const property = fc.property(
      fc.record({ prompt, form, refusal: optional(anyText), problem: optional(anyText) }),
      anyKeys,
      size,
      symbols,
      ({ prompt, form, refusal, problem }, keys, size, symbols) => {
        const terminalPart = { initial: 0, update: () => 0, view: () => prompt.options.map(({ label }) => label) };
        const widget = widgetFor({ prompt, terminalPart });
        const options = problem === undefined ? prompt.options.map((each) => ({ ...each, value: each.label })) : [];
        const card = { prompt, form, widget, state: stateAfter(widget, keys, size, { options, problem }), refusal };
        const { lines, caret = { row: 0, column: 0 } } = viewCard(card, size, symbols);
        const rows = lines.map(textOf);

        expect(rows.length).toBeLessThan(size.rows);
        expect(Math.max(...rows.map((row) => stringWidth(row)))).toBeLessThan(size.columns);
        expect(rows.join('')).not.toMatch(/\p{Cc}/u);
        expect(caret.row).toBeLessThan(rows.length);
        expect(caret.column).toBeLessThan(size.columns);
      },
    );

    fc.assert(property, { ...RUNS, numRuns: 1500 });
  });

  test('activities fit, with a row to spare for the cursor', () => {
    const activity = fc.record({
      look: fc.constantFrom('spinner', 'progress', 'task'),
      label: anyText,
      hint: anyText,
      done: fc.nat(),
      total: fc.option(fc.nat()),
      elapsed: fc.nat(),
      rate: fc.option(fc.nat()),
      remaining: fc.option(fc.nat()),
      log: fc.array(anyText),
    });
    const property = fc.property(fc.array(activity, { minLength: 1 }), size, symbols, (activities, size, symbols) => {
      const rows = viewActivities(activities, size, symbols).map(textOf);

      expect(rows.length).toBeLessThan(size.rows);
      expect(Math.max(...rows.map((row) => stringWidth(row)))).toBeLessThan(size.columns);
      expect(rows.join('')).not.toMatch(/\p{Cc}/u);
    });

    fc.assert(property, RUNS);
  });

  test('the summary is one line', () => {
    const property = fc.property(
      anyText,
      anyText,
      optional(anyText),
      size,
      symbols,
      (label, summary, by, size, symbols) => {
        const line = textOf(viewSummary({ label }, { reason: 'answered', summary, by }, size.columns, symbols));

        expect(stringWidth(line)).toBeLessThan(size.columns);
        expect(line).not.toMatch(/\p{Cc}/u);
      },
    );

    fc.assert(property, RUNS);
  });
});
