import { defineCommand, each } from 'cuecard';

export default defineCommand({
  async handle() {
    const input = (name) => ({ name });
    const { results } = await each(['north', 'south', 'west'], { name: 'hosts', command: 'host', input });

    return [...results.values()].join();
  },
});
