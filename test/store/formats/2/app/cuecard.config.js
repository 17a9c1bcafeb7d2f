export default {
  name: 'acme',
  web: { commands: ['*'] },
  runs: { expireAfter: '36500d' },
  schedule: [{ command: 'note', cron: '0 0 1 1 *', timeZone: 'Europe/Berlin' }],
};
