/** `--quick` shows that a benchmark works. Its figures mean little. */
export const sized = (full, quick) => (process.env.BENCH_QUICK ? quick : full);

export function percentile(samples, share) {
  return samples.toSorted((one, other) => one - other)[Math.ceil(share * samples.length) - 1];
}

export const median = (samples) => percentile(samples, 0.5);

/**
 * Calls each contestant once a round, and resolves to what they returned, by name. They take turns, each round starting
 * with the next one, so that a machine that speeds up or slows down treats all alike. Warm-up rounds are not kept.
 */
export async function interleave(contestants, { rounds, warmUp = 1 }) {
  const names = Object.keys(contestants);
  const samples = Object.fromEntries(names.map((name) => [name, []]));

  for (let round = 0; round < warmUp + rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      const sample = await contestants[name]();
      if (round >= warmUp) samples[name].push(sample);
    }
  }

  return samples;
}

/** Resolves to the milliseconds that some work took. */
export async function timed(work) {
  const start = performance.now();
  await work();

  return performance.now() - start;
}

/** Calls `work` with each number below `count`, with `atOnce` calls under way at a time. */
export async function repeat({ count, atOnce }, work) {
  let next = 0;

  await Promise.all(
    Array.from({ length: atOnce }, async () => {
      while (next < count) await work(next++);
    }),
  );
}
