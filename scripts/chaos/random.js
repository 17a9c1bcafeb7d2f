import { createHash } from 'node:crypto';

/** Choices that depend on nothing but the words that they are seeded with. */
export function seeded(...words) {
  let count = 0;
  const fraction = () => createHash('sha256').update(`${words} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit) => Math.floor(fraction() * limit);

  return {
    below,
    chance: (share) => fraction() < share,
    pick: (list) => list[below(list.length)],
    shuffle: (list) =>
      list
        .map((item) => [fraction(), item])
        .sort(([one], [other]) => one - other)
        .map(([, item]) => item),
  };
}
