import { defineCommand } from 'cuecard';

export default defineCommand({ signature: '{text=none}', handle: (io) => `Noted ${io.argument('text')}` });
