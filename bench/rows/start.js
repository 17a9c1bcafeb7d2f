// Starting a program and running one of its commands.
import { execFileSync } from 'node:child_process';
import { findRuntime } from '../../scripts/runtimes.js';
import { interleave, median, sized } from '../support/measure.js';
import { allPrograms, bare, commandNames, cuecard, cuecardCommands, newProject } from '../support/programs.js';
import { ratio, report, whole } from '../support/report.js';
import { compareStarts, rowsOf, timeToEnd } from '../support/starts.js';

const NO_CACHE = 'Cuecard, without its cache';
const WITHOUT_CACHE = { NODE_DISABLE_COMPILE_CACHE: '1' };

/** The cases in which Cuecard is slower than in its first row. */
function slowerCases() {
  const [[file, source]] = Object.entries(cuecardCommands(commandNames(1)));

  return {
    'Cuecard, with console.log': cuecard({ [file]: source.replace('io.line', 'console.log') }),
    [NO_CACHE]: cuecard({ [file]: source }),
  };
}

function time(program, name) {
  const env = name === NO_CACHE ? WITHOUT_CACHE : {};

  return timeToEnd(program, { words: ['task000', 'Ada', '--yell'], env, expected: /^HELLO Ada\n$/ });
}

async function compare(count, target, more) {
  const options = { bareCode: "console.log('HELLO Ada');", rounds: sized(80, 2) };
  const times = await compareStarts({ ...allPrograms(count), ...more }, time, options);

  report(`Start and run one command of ${whole(count)}`, rowsOf(times), {
    [`bundled, ${target.toFixed(2)}× at most`]: times.bundled.Cuecard <= target * times.bundled.Node,
    'installed, 1.25× at most': times.installed.Cuecard <= 1.25 * times.installed.Node,
  });
}

/** One Node after the other, as the cache holds the bytecode of one. */
async function compareTypeScript(nodes) {
  const [project, script] = [newProject(), bare("console.log('HELLO ADA');", 'mjs')];
  const rows = [];
  const targets = {};

  for (const node of nodes) {
    const facts = "JSON.stringify([process.versions.node, 'registerHooks' in require('node:module')])";
    const [version, hasHooks] = JSON.parse(execFileSync(node, ['-p', facts]));
    const start = (program, env) => () =>
      timeToEnd({ ...program, node }, { words: ['greet', 'Ada', '--yell'], env, expected: /^HELLO ADA\n$/ });
    const contestants = { bare: start(script), warm: start(project), cold: start(project, WITHOUT_CACHE) };

    const samples = await interleave(contestants, { rounds: sized(80, 2), warmUp: sized(3, 1) });
    const [alone, warm, cold] = Object.values(samples).map(median);
    const cell = (time) => `${time.toFixed(1)} ms, ${ratio(time, alone)}`;
    const target = hasHooks ? 1.6 : 2.5;

    rows.push({ Node: version, Bare: `${alone.toFixed(1)} ms`, Warm: cell(warm), 'Without the cache': cell(cold) });
    targets[`Node ${version}, ${target}× at most`] = warm <= target * alone;
  }

  report('Start and run a command of a new project, from TypeScript', rows, targets);
}

await compare(1, 1.08, slowerCases());
await compare(sized(1000, 20), 1.1);

if (!findRuntime('node-lts'))
  console.error('The current LTS of Node is not installed, so it is left out. "npm test" installs it.');
await compareTypeScript([process.execPath, findRuntime('node-lts')].filter(Boolean));
