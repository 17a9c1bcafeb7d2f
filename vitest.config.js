import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { testFiles } from './scripts/test-files.js';

// On a fresh clone Vitest starts with the largest files. These are short but slow, and would run alone at the end.
const SLOW = /\/(everywhere|node-versions|accessibility)\.test\.ts$/;

class SlowestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).sort((one, other) => SLOW.test(other.moduleId) - SLOW.test(one.moduleId));
  }
}

// `--mode` chooses the tests: `quick`, `soak`, or by default all but the soak.
export default defineConfig(({ mode }) => ({
  test: {
    include: testFiles(mode),
    globalSetup: mode === 'quick' ? [] : ['test/support/servers.ts'],
    provide: { isQuick: mode === 'quick' },
    // A new process and a new copy of the source for each file would cost about a tenth of the whole suite's time.
    isolate: false,
    // Limits for a hang, not measurements: many tests start real processes, on a busy machine.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    // More workers than cores, as the tests often wait for processes and servers.
    maxWorkers: mode === 'soak' ? 2 : 4,
    sequence: { sequencer: SlowestFirst },
    // Failures in full and a summary, with no names or output of the tests that pass. A terminal also sees progress.
    reporters: [process.stdout.isTTY ? 'dot' : 'minimal'],
    silent: 'passed-only',
  },
}));
