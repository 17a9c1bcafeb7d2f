import { FlowCommand } from 'cuecard';

export default class Migrate extends FlowCommand({ rollback: 'ask' }) {
  table = '';

  promptFlowSteps() {
    return ['create', 'fill'];
  }

  create() {
    this.table = 'orders';
  }

  fill() {
    throw Object.assign(new Error('The disk is full.'), { stack: 'Error' });
  }

  undoCreate() {
    this.line(`Dropped ${this.table}`);
  }
}
