// Starting a program and running one of its commands.
import { sized } from '../support/measure.js';
import { allPrograms, commandNames, cuecard, cuecardCommands } from '../support/programs.js';
import { report, whole } from '../support/report.js';
import { compareStarts, rowsOf, timeToEnd } from '../support/starts.js';

const NO_CACHE = 'Cuecard, without its cache';

/** The cases in which Cuecard is slower than in its first row. */
function slowerCases() {
  const [[file, source]] = Object.entries(cuecardCommands(commandNames(1)));

  return {
    'Cuecard, with console.log': cuecard({ [file]: source.replace('io.line', 'console.log') }),
    [NO_CACHE]: cuecard({ [file]: source }),
    'Cuecard, from TypeScript': { installed: cuecard({ [file.replace(/js$/, 'ts')]: source }).installed },
  };
}

function time(program, name) {
  const env = name === NO_CACHE ? { NODE_DISABLE_COMPILE_CACHE: '1' } : {};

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

await compare(1, 1.08, slowerCases());
await compare(sized(1000, 20), 1.1);
