import fs from 'node:fs';
import path from 'node:path';

const WATCHER = `
  const vm = require('node:vm');
  const before = new Set(process.moduleLoadList);
  const scripts = [];
  vm.Script = class extends vm.Script {
    constructor(code, { filename, cachedData, ...options }) {
      super(code, { filename, cachedData, ...options });
      const bytecode = !cachedData ? 'none' : this.cachedDataRejected ? 'refused' : 'used';
      scripts.push({ name: filename.split('/').at(-1), bytecode });
    }
  };
  process.on('exit', () => {
    const ofNode = process.moduleLoadList.filter((name) => !before.has(name)).map((name) => name.split(' ').at(-1));
    const required = Object.keys(require.cache).filter((file) => file !== __filename);
    require('node:fs').writeFileSync(__dirname + '/watched.json', JSON.stringify({ scripts, ofNode, required }));
  });`;

/**
 * Runs a project or a bundle, and adds what it loaded: the `scripts` that Cuecard compiled, each with whether its
 * bytecode was `used`, `refused` or `none`; the modules `ofNode`; and the CommonJS files that were `required`.
 */
export async function watchStart({ dir, run }, words, env = {}) {
  fs.writeFileSync(path.join(dir, 'watcher.cjs'), WATCHER);
  const NODE_OPTIONS = `--require ${path.join(dir, 'watcher.cjs')} ${env.NODE_OPTIONS ?? ''}`;
  const ended = await run(words, '', { env: { ...env, NODE_OPTIONS } });

  return { ...ended, ...JSON.parse(fs.readFileSync(path.join(dir, 'watched.json'), 'utf8')) };
}
