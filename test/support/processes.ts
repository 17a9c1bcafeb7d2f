// Looks at the processes that a test's own server has started.
import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, vi } from 'vitest';

function listProcesses() {
  const lines = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' }).trim().split('\n');
  const rows = lines.map((line) => line.trim().split(/\s+/));

  return rows.filter(([, , state]) => !state.startsWith('Z')).map(([pid, parent]) => [Number(pid), Number(parent)]);
}

/** The ids of a process's children, of theirs, and so on. */
export function descendantsOf(pid, all = listProcesses()) {
  return all.filter(([, parent]) => parent === pid).flatMap(([child]) => [child, ...descendantsOf(child, all)]);
}

/** Waits until none of some processes is left. */
export async function expectEnded(pids) {
  expect(pids.length).toBeGreaterThan(0);
  await untilEnded(pids);
}

/** Has the test wait for a server's children after it has killed the server, as they may still write to its folder. */
export function withChildren(server, whenDone = onTestFinished) {
  whenDone(async () => {
    const isUp = server.child.exitCode === null && server.child.signalCode === null;
    const children = isUp ? descendantsOf(server.child.pid) : [];

    await server.kill();
    await untilEnded(children);
  });

  return server;
}

function untilEnded(pids) {
  // Not `expect.poll`, which works only inside a test.
  return vi.waitFor(() => expect(listProcesses().filter(([pid]) => pids.includes(pid))).toEqual([]), {
    timeout: 20_000,
  });
}
