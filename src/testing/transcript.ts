import { type OutputEvent, type StreamName, streamOf, type TableEvent } from '../output/events.ts';
import { plainText } from '../output/plain.ts';

/** All that a command showed and was told, in order. */
export class Transcript {
  readonly output = { stdout: '', stderr: '', both: '' };
  readonly tables: TableEvent[] = [];
  text = '';

  show(event: OutputEvent, stream = streamOf(event)): void {
    if (event.kind === 'table') this.tables.push(event);
    this.write(stream, plainText(event));
  }

  write(stream: StreamName, text: string): void {
    this.output[stream] += text;
    this.output.both += text;
    this.text += text;
  }

  /** Adds a line that is not output, such as a question or its answer. */
  note(line: string): void {
    this.text += `${this.text === '' || this.text.endsWith('\n') ? '' : '\n'}${line}\n`;
  }
}
