// Listing a thousand commands, and completing the name of one.
import { PEERS } from '../peers/programs.js';
import { sized } from '../support/measure.js';
import { allPrograms, commandNames } from '../support/programs.js';
import { report, whole } from '../support/report.js';
import { compareStarts, rowsOf, timeToEnd } from '../support/starts.js';

const COUNT = sized(1000, 20);
const LAST = commandNames(COUNT).at(-1);
const TYPED = LAST.slice(0, -1);
const OPTIONS = { bareCode: `console.log('${LAST} Does the work of ${LAST}');`, rounds: sized(30, 2) };

const programs = allPrograms(COUNT);

function list(program, name) {
  const words = name === 'Cuecard' ? ['list'] : ['--help'];

  return timeToEnd(program, { words, expected: new RegExp(`Does the work of ${LAST}`) });
}

function tab(program, name) {
  const env = { CUECARD_COMPLETE: 'bash', CUECARD_COMPLETE_LINE: `bench ${TYPED}`, CUECARD_COMPLETE_WORD: TYPED };

  return timeToEnd(program, { words: PEERS[name]?.tab(TYPED), env, expected: new RegExp(`^${LAST}\\b`, 'm') });
}

function targetsOf(times) {
  const leads = ({ Node, Cuecard, ...peers }) => Cuecard < Math.min(...Object.values(peers));

  return {
    'bundled, ahead of each peer': leads(times.bundled),
    'installed, ahead of each peer': leads(times.installed),
  };
}

const listed = await compareStarts(programs, list, OPTIONS);
report(`List ${whole(COUNT)} commands`, rowsOf(listed), targetsOf(listed));

const completing = Object.entries(programs).filter(([name]) => name === 'Cuecard' || PEERS[name].tab);
const completed = await compareStarts(Object.fromEntries(completing), tab, OPTIONS);
report(`One Tab among ${whole(COUNT)} commands`, rowsOf(completed), targetsOf(completed));
