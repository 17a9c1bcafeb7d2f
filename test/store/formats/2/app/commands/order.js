import fs from 'node:fs';
import { confirm, download, FlowCommand, password, text } from 'cuecard';

const effect = (name) => fs.appendFileSync('effects', `${name}\n`);

export default class Order extends FlowCommand({ signature: '{item}', back: true }) {
  kept = {};
  // It makes the state large enough to be stored as the edits of each step.
  catalogue = Array.from({ length: 100 }, (_, id) => ({ id, name: `Item ${id}` }));

  promptFlowSteps() {
    return ['prepare', 'pay', 'ship'];
  }

  async prepare() {
    effect('prepared');
    this.key = await password('Key');
    this.kept = {
      day: new Date(0),
      sizes: new Map([['large', 2n]]),
      tags: new Set(['é🙂']),
      bytes: new Uint8Array([0, 255]),
    };
    this.table(['Item', 'Key'], [[this.argument('item'), this.key]]);
    await download({ name: 'quote.txt', content: 'Two large' });
  }

  async pay() {
    this.receipt = { number: 0 };
    const item = await this.once('charge', () => {
      effect('charged');
      this.receipt.number += 30;
      this.catalogue = [{ id: 5 }, ...this.catalogue];
      return this.catalogue[8];
    });
    const add = (name, amount) =>
      this.once(name, async () => {
        await Promise.resolve();
        this.receipt.number += amount;
        await new Promise(setImmediate);
      });
    await Promise.all([add('item', item.id), add('fee', this.catalogue[0].id)]);
    await this.exec('sh', ['-c', 'echo booked >> effects']);
    await this.exec('sh', ['-c', 'echo tidied >> effects'], { cleanup: true });
    this.name = await text('Name');
    await confirm('Ship it?');
  }

  async ship() {
    const street = await text('Street');
    if (fs.existsSync('closed')) throw Object.assign(new Error('The post office is closed.'), { stack: 'Error' });

    const { day, sizes, tags, bytes } = this.kept;
    const kept = [day.getTime(), typeof sizes.get('large'), [...tags][0], bytes[1]];
    return [this.argument('item'), this.key.length, this.receipt.number, this.name, street, ...kept].join();
  }
}
