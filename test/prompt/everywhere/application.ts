import fs from 'node:fs';
import { FILES } from './table.js';

const COMMAND = `
import * as cue from 'cuecard';
import { ROWS } from '../table.js';

const custom = cue.definePrompt({
  kind: 'rating',
  read(raw, { most }) {
    if (Number(raw) >= 1 && Number(raw) <= most) return Number(raw);
    throw new Error('Give 1 to ' + most + ' stars.');
  },
  terminal: {
    initial: () => 0,
    update: (stars, { name }) => (name === 'home' ? 0 : stars + Number(name === 'right')),
    view: (stars) => [stars + ' stars'],
    value: (stars) => stars,
  },
  browser: new URL('../slider.js', import.meta.url),
});

export default cue.defineCommand({
  signature: 'ask {row}',
  async handle(io) {
    const { kind, ...options } = ROWS[io.argument('row')].prompt;
    const result = await { ...cue, custom }[kind]({ name: 'it', ...options });

    io.line('Got ' + JSON.stringify({ result }));
  },
});`;

const SLIDER = `
export default function mount(element, { props, labelId, onChange }) {
  const slider = Object.assign(document.createElement('input'), { type: 'range', max: props.most, value: 0 });
  slider.setAttribute('aria-labelledby', labelId);
  slider.addEventListener('input', () => onChange(slider.valueAsNumber));
  element.append(slider);
  onChange(0);
}`;

/** An application whose command `ask <row>` asks the prompt of one row of the table, and prints what it got. */
export const APPLICATION = {
  ...FILES,
  'commands/ask.js': COMMAND,
  'slider.js': SLIDER,
  'table.js': fs.readFileSync(new URL('./table.js', import.meta.url), 'utf8'),
};

export const RESULT_LINE = /^Got (\{.*\})$/m;

/** The prompt's result, from what the command printed. */
export const resultIn = (output: string) => JSON.parse(RESULT_LINE.exec(output)[1]).result;
