import { FlowCommand, intro, outro, table } from 'cuecard';
import { showActivities, showMessages } from '../gallery/output.ts';
import { askChoices, askForm, askOthers, askText } from '../gallery/prompts.ts';

export default class Gallery extends FlowCommand({
  signature: 'gallery {--only= : Show one part}',
  description: 'See every prompt and every kind of output',
  options: { only: { choices: ['text', 'choices', 'others', 'form', 'messages', 'activities'] } },
}) {
  answers: Record<string, unknown> = {};

  promptFlowSteps(): readonly string[] {
    const parts = ['stepText', 'stepChoices', 'stepOthers', 'stepForm', 'stepMessages', 'stepActivities'];
    const only = this.option('only');

    return ['stepWelcome', ...parts.filter((step) => !only || step.toLowerCase() === `step${only}`), 'stepSummary'];
  }

  stepWelcome(): void {
    intro('The Cuecard gallery');
  }

  async stepText(): Promise<void> {
    Object.assign(this.answers, await askText());
  }

  async stepChoices(): Promise<void> {
    Object.assign(this.answers, await askChoices());
  }

  async stepOthers(): Promise<void> {
    Object.assign(this.answers, await askOthers());
  }

  async stepForm(): Promise<void> {
    Object.assign(this.answers, await askForm());
  }

  stepMessages(): Promise<void> {
    return showMessages();
  }

  stepActivities(): Promise<void> {
    return showActivities();
  }

  stepSummary(): Record<string, unknown> {
    const rows = Object.entries(this.answers).map(([name, value]) => [name, JSON.stringify(value)]);
    if (rows.length > 0) table(['Prompt', 'Value'], rows);
    outro('That was all of it');

    return this.answers;
  }
}
