// What the two benchmarks of durable steps share.
import { interleave, median, sized } from './measure.js';

/** Steps in a run. Each run also pays for its start and its end, which count for more in a short one. */
export const LENGTHS = [10, 100];

const ROUNDS = { rounds: sized(5, 1), warmUp: sized(1, 0) };

/** Gives each program's median of steps a second, and how many steps each has taken in all. */
export async function raceSteps(programs, { steps, atOnce, stepsInRound }) {
  const runs = Math.max(atOnce, Math.ceil(stepsInRound / steps));
  const contestants = Object.entries(programs).map(([name, { order }]) => [name, () => order({ steps, runs, atOnce })]);
  const times = await interleave(Object.fromEntries(contestants), ROUNDS);
  const rates = Object.entries(times).map(([name, each]) => [name, (1000 * steps * runs) / median(each)]);

  return { steps, atOnce, ...Object.fromEntries(rates), taken: steps * runs * (ROUNDS.rounds + ROUNDS.warmUp) };
}

/** Counts the finished steps of completed runs, in either database. */
export const countSteps = (prefix = '') => `SELECT count(*) FROM ${prefix}steps JOIN ${prefix}runs ON id = run_id
  WHERE status = 'completed' AND steps.finished_at IS NOT NULL`;
