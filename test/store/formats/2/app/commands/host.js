import { defineCommand, text } from 'cuecard';

export default defineCommand({
  signature: '{name}',
  handle: (io) => (io.argument('name') === 'south' ? text('Version') : io.argument('name')),
});
