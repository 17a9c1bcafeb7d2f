import { isSafeUrl } from '../../output/events.ts';
import { readableWidth } from '../display/capabilities.ts';
import { DIM, type Piece } from '../display/lines.ts';
import type { Printer } from '../display/printer.ts';
import { type Symbols, symbolsFor } from '../display/symbols.ts';

export interface Layout {
  /** The cells that a line may take. */
  width: number;
  symbols: Symbols;
  unicode: boolean;
  colors: boolean;
  links: boolean;
}

export const LINK: Omit<Piece, 'text'> = { fg: 'cyan', options: ['underscore'] };

export function layoutOf({ size, unicode, colors, links }: Printer): Layout {
  return { width: readableWidth(size), symbols: symbolsFor(unicode), unicode, colors, links };
}

/** The same page inside an indent. Two cells are always left, which a wide character needs. */
export function narrowed(layout: Layout, cells: number): Layout {
  return { ...layout, width: Math.max(2, layout.width - cells) };
}

/** The address to put after a link's label, unless the label says it or a click will follow it. */
export function addressAfter(label: string, url: string, layout: Layout): Piece[] {
  return label === url || (layout.links && isSafeUrl(url)) ? [] : [{ text: ` (${url})`, ...DIM }];
}
