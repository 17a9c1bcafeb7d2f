import fs from 'node:fs';
import { callback, FlowCommand } from 'cuecard';

export default class Build extends FlowCommand({}) {
  promptFlowSteps() {
    return ['compile'];
  }

  async compile() {
    const build = await callback({ name: 'ci' });
    await this.once('start', () => fs.writeFileSync('address', build.url));

    return `Built ${await build.wait()}`;
  }
}
