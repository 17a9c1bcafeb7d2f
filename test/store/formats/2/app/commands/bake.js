import { defineCommand, sleep } from 'cuecard';

export default defineCommand({
  isolated: { until: 'end' },
  async handle() {
    await sleep({ for: '300d', name: 'bake' });

    return 'Baked';
  },
});
