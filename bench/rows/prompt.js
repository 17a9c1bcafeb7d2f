// From the start of a program in a terminal to the moment that its first question shows.
import { spawn } from '@lydell/node-pty';
import { COMMANDER_AND_CLACK } from '../peers/programs.js';
import { sized } from '../support/measure.js';
import { cuecard, peer } from '../support/programs.js';
import { report } from '../support/report.js';
import { compareStarts, environment, rowsOf } from '../support/starts.js';

const QUESTION = 'Project name';

const FLOW = `import { FlowCommand, text } from 'cuecard';
  export default class extends FlowCommand({ signature: 'setup' }) {
    promptFlowSteps() { return ['stepName']; }
    async stepName() { this.line(await text('${QUESTION}')); }
  }`;

/** The question is then answered, so that each run ends as a real one does. */
function timeToQuestion({ script, cwd, env }) {
  const start = performance.now();
  const terminal = spawn(process.execPath, [script, 'setup'], {
    cwd,
    env: { ...environment, ...env },
    cols: 80,
    rows: 24,
  });
  let screen = '';
  let time;

  terminal.onData((data) => {
    screen += data;
    if (time || !screen.includes(QUESTION)) return;

    time = performance.now() - start;
    terminal.write('\r');
  });

  return new Promise((resolve, reject) => {
    terminal.onExit(({ exitCode }) => (exitCode === 0 && time ? resolve(time) : reject(new Error(screen))));
  });
}

const programs = { Cuecard: cuecard({ 'commands/setup.js': FLOW }), 'Commander and Clack': peer(COMMANDER_AND_CLACK) };
const bareCode = `console.log('${QUESTION}');\nprocess.stdin.once('data', () => process.exit());`;
const times = await compareStarts(programs, timeToQuestion, { bareCode, rounds: sized(80, 2) });

report('A recorded flow to its first prompt', rowsOf(times), {
  'bundled, 1.8× at most': times.bundled.Cuecard <= 1.8 * times.bundled.Node,
  'installed, 1.8× at most': times.installed.Cuecard <= 1.8 * times.installed.Node,
});
