import { approval, defineCommand } from 'cuecard';

export default defineCommand({
  handle: async () => `Approved by ${(await approval({ label: 'Refund?', roles: ['finance'] })).by.name}`,
});
