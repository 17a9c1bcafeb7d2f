/**
 * The source of a flow whose steps are the methods in `steps`. They can use all of Cuecard's prompts, `effect(name)`,
 * which adds a line to the file `effects`, and `held(file)`, which waits for as long as that file exists.
 */
export const flowFile = (definition, steps) => `
  import fs from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  import { approval, CommandError, confirm, download, file, FlowCommand, password, search, text } from 'cuecard';

  const effect = (name) => fs.appendFileSync('effects', name + '\\n');
  const held = async (name = 'hold') => { while (fs.existsSync(name)) await sleep(10); };
  const steps = { ${steps} };

  class Flow extends FlowCommand(${JSON.stringify(definition)}) {
    promptFlowSteps() { return Object.keys(steps); }
  }
  Object.assign(Flow.prototype, steps);
  export default Flow;`;

export const effectsOf = (project) => project.read('effects').split('\n').slice(0, -1);
