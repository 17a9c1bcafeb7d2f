import fs from 'node:fs';
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { attempt, systemCodeOf } from './errors.ts';

/** A process, told apart from any other that gets the same id later or on another machine. */
export interface ProcessIdentity {
  host: string;
  pid: number;
  started: string;
}

/** `unknown` means that the process is on another machine, or that this system reports only its existence. */
export type ProcessState = 'running' | 'stopped' | 'gone' | 'unknown';

interface Reading {
  /** The system's letter for the state of the process. */
  letter: string;
  started: string;
}

let thisHost: string | undefined;

export function identify(pid: number): ProcessIdentity {
  return { host: hostIdentity(), pid, started: read(pid)?.started ?? '' };
}

export function isHere({ host }: ProcessIdentity): boolean {
  return host === hostIdentity();
}

/** Asks the operating system for a process's state, which is quicker than waiting for a missed heartbeat. */
export function stateOf(identity: ProcessIdentity): ProcessState {
  if (!isHere(identity)) return 'unknown';
  if (!exists(identity.pid)) return 'gone';

  const reading = read(identity.pid);
  if (!reading || !identity.started) return 'unknown';
  if (reading.started !== identity.started || 'ZX'.includes(reading.letter)) return 'gone';

  return 'Tt'.includes(reading.letter) ? 'stopped' : 'running';
}

/** Process ids mean the same only within one boot and, in containers, one namespace. */
function hostIdentity(): string {
  const boot = (): string => fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim();
  thisHost ??= [hostname(), attempt(boot), attempt(() => fs.readlinkSync('/proc/self/ns/pid'))].join(' ').trim();

  return thisHost;
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCodeOf(error) === 'EPERM';
  }
}

function read(pid: number): Reading | undefined {
  if (process.platform === 'win32') return undefined;

  return attempt(() => (process.platform === 'linux' ? readFromProc(pid) : readFromPs(pid)));
}

function readFromProc(pid: number): Reading {
  // The fields follow the program's name, which may itself hold spaces and brackets.
  const stat = fs.readFileSync(`/proc/${pid}/stat`, 'utf8');
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');

  return { letter: fields[0] ?? '?', started: fields[19] ?? '' };
}

function readFromPs(pid: number): Reading {
  const { execFileSync } = createRequire(import.meta.url)('node:child_process') as typeof import('node:child_process');
  const env = { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' };
  const line = execFileSync('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env });
  const [state = '?', ...started] = line.trim().split(/\s+/);

  return { letter: state.charAt(0), started: started.join(' ') };
}
