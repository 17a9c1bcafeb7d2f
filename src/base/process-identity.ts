import fs from 'node:fs';
import { createRequire } from 'node:module';
import { hostname } from 'node:os';
import { steadyNow } from './clock.ts';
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

/** For how many milliseconds a start time is taken from memory. */
const START_TIME_LIFE = 10_000;

let thisHost: string | undefined;
const startTimes = new Map<number, { time: number; readAt: number }>();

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

/**
 * For Windows, where `stateOf` knows only that an id is in use: whether that is still the process which had it at `time`.
 * One that got the id later has started later. If that cannot be read, it counts as the same, which takes no run away.
 */
export function hasLivedSince(identity: ProcessIdentity, time: number): boolean {
  if (process.platform !== 'win32' || !isHere(identity)) return false;

  return !(startTimeOnWindows(identity.pid) > time);
}

/** NaN if it cannot be read. It takes PowerShell some hundred milliseconds, so ask only when there is a doubt. */
function startTimeOnWindows(pid: number): number {
  for (const [each, { readAt }] of startTimes) if (steadyNow() - readAt > START_TIME_LIFE) startTimes.delete(each);
  const known = startTimes.get(pid);
  if (known) return known.time;

  // Unlike Get-Process, this also reads the processes of other users.
  const script = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${Number(pid)}').CreationDate.ToUniversalTime().ToString('o')`;
  const words = ['-NoProfile', '-NonInteractive', '-Command', script];
  const options = { encoding: 'utf8', stdio: 'pipe', windowsHide: true, timeout: 5000 } as const;
  const time = Date.parse(attempt(() => childProcess().execFileSync('powershell.exe', words, options).trim()) ?? '');
  startTimes.set(pid, { time, readAt: steadyNow() });

  return time;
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
  const { execFileSync } = childProcess();
  const env = { PATH: process.env.PATH, LC_ALL: 'C', TZ: 'UTC' };
  const line = execFileSync('ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], { encoding: 'utf8', env });
  const [state = '?', ...started] = line.trim().split(/\s+/);

  return { letter: state.charAt(0), started: started.join(' ') };
}

/** Loaded on use, as it would slow the start of every flow. */
function childProcess(): typeof import('node:child_process') {
  return createRequire(import.meta.url)('node:child_process');
}
