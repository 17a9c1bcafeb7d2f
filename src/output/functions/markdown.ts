import { Lexer, type MarkedToken, type Token } from 'marked';
import { CuecardError } from '../../base/errors.ts';
import { dedent } from '../../base/wording.ts';
import { currentChannel, emit } from '../channel.ts';
import { type Block, type Inline, isSafeUrl } from '../events.ts';

type Look = Omit<Inline, 'text'>;

const LONGEST_SOURCE = 256 * 1024;
/** What is nested deeper than this is shown as it was written. */
const DEEPEST = 12;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\u00a0' };

/** Shows Markdown. HTML in it stays text, an image becomes a link, and only web and mail links can be followed. */
export function markdown(source: string): void {
  if (String(source).length > LONGEST_SOURCE)
    throw new CuecardError('output_invalid', 'markdown() takes up to 256 KB. Offer more as a download().');

  // Mask first, as parsing could split a secret. The usual mask of asterisks would be read as markup, so use dots.
  const masked = currentChannel()?.mask?.(String(source)) ?? String(source);
  const text = dedent(masked === String(source) ? masked : masked.replaceAll('********', '••••••••'));

  emit({ kind: 'markdown', blocks: parse(text) });
}

function parse(text: string): Block[] {
  try {
    return blocksOf(Lexer.lex(text), 0);
  } catch (error) {
    // Thousands of nested quotes overflow the parser's stack.
    if (error instanceof RangeError) return [{ type: 'code', text }];
    throw error;
  }
}

function blocksOf(tokens: Token[], depth: number): Block[] {
  return (tokens as MarkedToken[]).flatMap((token): Block | Block[] => {
    if (depth > DEEPEST) return { type: 'paragraph', content: [{ text: token.raw }] };

    switch (token.type) {
      case 'heading':
        return { type: 'heading', level: token.depth, content: inlinesOf(token.tokens) };
      case 'paragraph':
      case 'text':
        return { type: 'paragraph', content: inlinesOf(token.tokens ?? [token]) };
      case 'code':
        return { type: 'code', text: token.text };
      case 'blockquote':
        return { type: 'quote', blocks: blocksOf(token.tokens, depth + 1) };
      case 'list':
        return {
          type: 'list',
          start: token.ordered ? Number(token.start) : null,
          items: token.items.map((item) => itemOf(item.tokens, depth + 1)),
        };
      case 'table':
        return { type: 'table', headers: token.header.map(cellText), rows: token.rows.map((row) => row.map(cellText)) };
      case 'hr':
        return { type: 'rule' };
      case 'html':
        return { type: 'paragraph', content: [{ text: token.text.trimEnd() }] };
      default:
        return [];
    }
  });
}

/** A task's check box joins the text that follows it. */
function itemOf(tokens: Token[], depth: number): Block[] {
  const blocks = blocksOf(tokens, depth);
  const [first] = blocks;
  if (tokens[0]?.type === 'checkbox' && first?.type === 'paragraph') first.content.unshift({ text: tokens[0].raw });

  return blocks;
}

function cellText({ tokens }: { tokens: Token[] }): string {
  return inlinesOf(tokens)
    .map(({ text }) => text)
    .join('');
}

function inlinesOf(tokens: Token[], look: Look = {}): Inline[] {
  return (tokens as MarkedToken[]).flatMap((token): Inline | Inline[] => {
    switch (token.type) {
      case 'strong':
        return inlinesOf(token.tokens, { ...look, bold: true });
      case 'em':
        return inlinesOf(token.tokens, { ...look, italic: true });
      case 'del':
        return inlinesOf(token.tokens, { ...look, struck: true });
      case 'codespan':
        return { ...look, code: true, text: token.text };
      case 'link':
        return inlinesOf(token.tokens, linked(look, token.href));
      case 'image':
        return { ...linked(look, token.href), text: token.text || token.href };
      case 'br':
        return { text: '\n' };
      case 'escape':
        return { ...look, text: token.text };
      case 'text':
        return { ...look, text: decodeEntities(token.text).replace(/ *\n */g, ' ') };
      default:
        return { ...look, text: token.raw };
    }
  });
}

function linked(look: Look, href: string): Look {
  const url = URL.parse(decodeEntities(href))?.href ?? '';

  return isSafeUrl(url) ? { ...look, url: isSafeUrl(href) ? decodeEntities(href) : url } : look;
}

function decodeEntities(text: string): string {
  return text.replace(
    /&(?:#(\d{1,6})|#x([\da-f]{1,5})|([a-z]+));/gi,
    (entity, decimal?: string, hex?: string, name?: string) => {
      if (name) return Object.hasOwn(ENTITIES, name) ? (ENTITIES[name] as string) : entity;

      return String.fromCodePoint(decimal ? Number(decimal) : Number.parseInt(hex ?? '', 16));
    },
  );
}
