import { singleLine } from '../../output/escapes.ts';
import type { NotifyEvent, OutputEvent } from '../../output/events.ts';
import { plainText } from '../../output/plain.ts';
import { drawTable } from '../../output/table.ts';
import { notificationCodeOf } from '../display/capabilities.ts';
import type { Line } from '../display/lines.ts';
import type { Printer } from '../display/printer.ts';
import { drawGrid } from './grid.ts';
import { drawBlocks } from './markdown.ts';
import { drawCallout, drawDownload, drawLink, drawNote, drawNotice } from './messages.ts';
import { type Page, pageOf } from './page.ts';

const BELL = '\x07';
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/** Shows output that stays as it is written: drawn for a terminal, or else in its plain form. */
export function show(event: Exclude<OutputEvent, { kind: 'text' | 'activity' }>, printer: Printer): void {
  const { channel } = printer;

  if (event.kind === 'table') {
    const fitted = { width: printer.size.columns, ascii: !printer.unicode || !printer.draws };
    if (channel.stream.isTTY) channel.printLines(printer.paint(drawTable(event, fitted)));
    else channel.print(printer.paint(drawTable(event, { ascii: true })));
  } else if (!printer.draws) {
    channel.print(printer.paint([{ text: plainText(event) }]));
  } else if (event.kind === 'title') {
    channel.control(`\x1b]2;${singleLine(event.text)}${BELL}`);
  } else if (event.kind === 'clear') {
    channel.printLines(CLEAR_SCREEN);
  } else {
    if (event.kind === 'notify') channel.control(notification(event, printer) + BELL);
    channel.printLines(printer.paintLines(draw(event, pageOf(printer), printer.size.columns)));
  }
}

type Drawn = Exclude<OutputEvent, { kind: 'text' | 'table' | 'title' | 'clear' | 'activity' }>;

function draw(event: Drawn, page: Page, columns: number): Line[] {
  switch (event.kind) {
    case 'note':
      return drawNote(event, page);
    case 'callout':
      return drawCallout(event, page);
    case 'grid':
      return drawGrid(event, { ...page, width: Math.max(page.width, columns - 1) });
    case 'link':
      return drawLink(event, page);
    case 'markdown':
      return drawBlocks(event.blocks, page);
    case 'download':
      return drawDownload(event, page);
    case 'notify':
      return drawNotice(event, page);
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
