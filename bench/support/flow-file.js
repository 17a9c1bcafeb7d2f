/** The source of a flow whose steps each print a line. The first `prompts` of them ask for a text, which is returned at the end. */
export const flowFile = ({ steps, prompts }) => `
  import { FlowCommand, text } from 'cuecard';

  const names = Array.from({ length: ${steps} }, (_, index) => 'step' + index);

  export default class Flow extends FlowCommand({}) {
    last = '';

    promptFlowSteps() { return names; }
  }

  names.forEach((name, index) => {
    Flow.prototype[name] = async function () {
      if (index < ${prompts}) this.last = await text('Question ' + index);
      this.line('One line of output, of about the usual length.');

      return this.last;
    };
  });`;
