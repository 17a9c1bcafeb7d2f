import { spawn } from 'node:child_process';

export interface Build {
  /** Where to post the result. */
  url: string;
  runId: string;
  passes: boolean;
}

/** A stand-in for a CI service: `ci:build` in a process of its own, which outlives this one as the real thing would. */
export class Ci {
  start(build: Build): void {
    const [, program = '', flag, config = ''] = process.argv;
    const words = [program, ...(flag === '--config' ? [flag, config] : []), 'ci:build'];
    // Outside a server, the address may be a default at which another program listens.
    const url = process.argv.includes('web:serve') ? build.url : '';
    // The address is a secret, and other users of the machine can read a command line.
    const env = { ...process.env, CI_BUILD: JSON.stringify({ ...build, url }) };

    spawn(process.execPath, words, { env, detached: true, stdio: 'ignore' }).unref();
  }
}
