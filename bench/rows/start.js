// Starting a program and running one of its commands.
import { sized } from '../support/measure.js';
import { allPrograms } from '../support/programs.js';
import { report, whole } from '../support/report.js';
import { compareStarts, rowsOf, timeToEnd } from '../support/starts.js';

const time = (program) => timeToEnd(program, { words: ['task000', 'Ada', '--yell'], expected: /^HELLO Ada\n$/ });

for (const [count, target] of [
  [1, 1.08],
  [sized(1000, 20), 1.1],
]) {
  const options = { bareCode: "console.log('HELLO Ada');", rounds: sized(80, 2) };
  const times = await compareStarts(allPrograms(count), time, options);

  report(`Start and run one command of ${whole(count)}`, rowsOf(times), {
    [`bundled, ${target.toFixed(2)}× at most`]: times.bundled.Cuecard <= target * times.bundled.Node,
    'installed, 1.25× at most': times.installed.Cuecard <= 1.25 * times.installed.Node,
  });
}
