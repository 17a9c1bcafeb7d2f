import { setTimeout as pause } from 'node:timers/promises';
import { currentRun, defineCommand } from 'cuecard';
import { noteRelease } from '../release.js';

export default defineCommand({
  signature: '{number} {task}',
  async handle(io) {
    noteRelease(io.argument('number'), { task: io.argument('task') });
    await pause(Math.random() * 400);

    return currentRun().id;
  },
});
