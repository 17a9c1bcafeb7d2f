/** Milliseconds on a clock that never jumps. The first use of `performance` would load a dozen of Node's files. */
export function steadyNow(): number {
  return process.uptime() * 1000;
}
