import { defineConfig } from 'vitest/config';
import { testFiles } from './scripts/test-files.js';

// `--mode` chooses the tests: `quick`, `soak`, or by default all but the soak.
export default defineConfig(({ mode }) => ({
  test: {
    include: testFiles(mode),
    globalSetup: mode === 'quick' ? [] : ['test/support/servers.ts'],
    provide: { isQuick: mode === 'quick' },
    // Loading the source again for each file would take longer than the quick tests do.
    isolate: mode !== 'quick',
    // Limits for a hang, not measurements: many tests start real processes, on a busy machine.
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 25 } },
    maxWorkers: 2,
    // Failures in full and a summary, with no names or output of the tests that pass. A terminal also sees progress.
    reporters: [process.stdout.isTTY ? 'dot' : 'minimal'],
    silent: 'passed-only',
  },
}));
