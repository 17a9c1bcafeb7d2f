import { singleLine } from '../../base/escapes.ts';
import type { NotifyEvent, OutputEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import { drawTable } from '../../output/table.ts';
import { notificationCodeOf } from '../display/capabilities.ts';
import type { Line } from '../display/lines.ts';
import type { Printer } from '../display/printer.ts';
import { drawGrid } from './grid.ts';
import { type Layout, layoutOf } from './layout.ts';
import { drawBlocks } from './markdown.ts';
import { drawCallout, drawDownload, drawLink, drawNote, drawNotice } from './messages.ts';

const BELL = '\x07';
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/** Shows output that stays as it is written: drawn for a terminal, or else in its plain form. */
export function show(event: Exclude<OutputEvent, { kind: 'text' | 'activity' }>, printer: Printer): void {
  const { writer } = printer;

  if (event.kind === 'table') {
    const fitted = { width: printer.size.columns, ascii: !printer.unicode || !printer.draws };
    if (writer.stream.isTTY) writer.printLines(printer.paint(drawTable(event, fitted)));
    else writer.print(printer.paint(drawTable(event, { ascii: true })));
  } else if (!printer.draws) {
    writer.print(printer.paint([{ text: plainText(event) }]));
  } else if (event.kind === 'title') {
    writer.control(`\x1b]2;${singleLine(event.text)}${BELL}`);
  } else if (event.kind === 'clear') {
    writer.printLines(CLEAR_SCREEN);
  } else {
    if (event.kind === 'notify') writer.control(notification(event, printer) + BELL);
    writer.printLines(printer.paintLines(draw(event, layoutOf(printer), printer.size.columns)));
  }
}

type Drawn = Exclude<OutputEvent, { kind: 'text' | 'table' | 'title' | 'clear' | 'activity' }>;

function draw(event: Drawn, layout: Layout, columns: number): Line[] {
  switch (event.kind) {
    case 'note':
      return drawNote(event, layout);
    case 'callout':
      return drawCallout(event, layout);
    case 'grid':
      return drawGrid(event, { ...layout, width: Math.max(layout.width, columns - 1) });
    case 'link':
      return drawLink(event, layout);
    case 'markdown':
      return drawBlocks(event.blocks, layout);
    case 'download':
      return drawDownload(event, layout);
    case 'notify':
      return drawNotice(event, layout);
  }
}

function notification(event: NotifyEvent, { preferences }: Printer): string {
  // A semicolon would start another field, or turn the text into a different command.
  const fields = [event.title, event.body].map((text) => singleLine(text).replaceAll(';', ','));

  switch (notificationCodeOf(preferences)) {
    case 777:
      return `\x1b]777;notify;${fields.join(';')}${BELL}`;
    case 9:
      return `\x1b]9;${fields.filter(Boolean).join(': ')}${BELL}`;
    default:
      return '';
  }
}
