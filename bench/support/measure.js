/** `--quick` shows that a benchmark works. Its figures mean little. */
export const sized = (full, quick) => (process.env.BENCH_QUICK ? quick : full);

export function percentile(samples, share) {
  return samples.toSorted((one, other) => one - other)[Math.ceil(share * samples.length) - 1];
}

export const median = (samples) => percentile(samples, 0.5);

/**
 * Calls each contestant once a round, and resolves to what they returned, by name. The order is drawn anew for each
 * round, so that neither a machine that speeds up nor a heavy neighbour favours one. Warm-up rounds are not kept.
 */
export async function interleave(contestants, { rounds, warmUp = 1 }) {
  const names = Object.keys(contestants);
  const samples = Object.fromEntries(names.map((name) => [name, []]));

  for (let round = 0; round < warmUp + rounds; round++) {
    for (const name of shuffled(names)) {
      const sample = await contestants[name]();
      if (round >= warmUp) samples[name].push(sample);
    }
  }

  return samples;
}

function shuffled(items) {
  const left = [...items];

  return items.flatMap(() => left.splice(Math.floor(Math.random() * left.length), 1));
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
