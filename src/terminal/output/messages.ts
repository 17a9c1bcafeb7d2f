import { singleLine } from '../../base/escapes.ts';
import { formatSize } from '../../output/amounts.ts';
import { cellsOf } from '../../output/cells.ts';
import type { CalloutEvent, DownloadEvent, LinkEvent, NoteEvent, NotifyEvent, Span } from '../../output/events.ts';
import type { PauseDescription } from '../../prompt/description.ts';
import { ACCENT, BOLD, DIM, hang, type Line, widthOf } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';
import { wrapSpans } from '../display/wrap-spans.ts';
import { addressAfter, type Layout, LINK, narrowed } from './layout.ts';

type Look = Omit<Span, 'text'>;

const NOTES: Record<NoteEvent['look'], { mark: keyof Symbols; look: Look }> = {
  note: { mark: 'rail', look: {} },
  info: { mark: 'info', look: { tone: 'info' } },
  warning: { mark: 'warning', look: { tone: 'warning' } },
  error: { mark: 'unanswered', look: { tone: 'error' } },
  alert: { mark: 'alert', look: { tone: 'error', options: ['bold', 'reverse'] } },
  intro: { mark: 'intro', look: { tone: 'question', ...BOLD } },
  outro: { mark: 'outro', look: { tone: 'question', ...BOLD } },
};

const CALLOUTS: Record<CalloutEvent['tone'], { mark: keyof Symbols; look: Look }> = {
  info: { mark: 'info', look: ACCENT },
  success: { mark: 'answered', look: { tone: 'success' } },
  warning: NOTES.warning,
  error: NOTES.error,
};

function marked(mark: Span, spans: Span[], layout: Layout): Line[] {
  const lead = { ...mark, text: `${mark.text} ` };

  return hang(lead, wrapSpans(spans, narrowed(layout, cellsOf(lead.text)).width));
}

export function drawNote(note: NoteEvent, layout: Layout): Line[] {
  const { mark, look } = NOTES[note.look];
  const text = layout.symbols[mark];
  const spans = note.spans.map((span) => ({ ...look, ...span }));
  if (note.look !== 'note') return marked({ text, ...look }, spans, layout);

  return wrapSpans(spans, narrowed(layout, 2).width).map((line) => [{ text: `${text} `, ...DIM }, ...line]);
}

/** Plain information among the fields of a form. */
export function drawInfo({ tone = 'info', label, hint }: PauseDescription, layout: Layout): Line[] {
  const { mark, look } = CALLOUTS[tone];
  const spans = [{ text: label }, ...(hint ? [{ text: `\n${hint}`, ...DIM }] : [])];

  return marked({ text: layout.symbols[mark], ...look }, spans, layout);
}

export function drawCallout({ tone, title, text, items }: CalloutEvent, layout: Layout): Line[] {
  const { mark, look } = CALLOUTS[tone];
  const { rail, rule, corners, bullet } = layout.symbols;
  const inner = narrowed(layout, 4);
  const lines = [
    ...(title === ''
      ? []
      : marked({ text: layout.symbols[mark], ...look }, [{ text: title, ...look, ...BOLD }], inner)),
    ...(text === '' ? [] : wrapSpans([{ text }], inner.width)),
    ...items.flatMap((item) => marked({ text: bullet, ...look }, [{ text: item }], inner)),
  ];

  const width = lines.reduce((widest, line) => Math.max(widest, widthOf(line)), 0);
  const edge = (ends: string): Line => [{ text: ends.charAt(0) + rule.repeat(width + 2) + ends.charAt(1), ...look }];
  const framed = lines.map((line) => [
    { text: `${rail} `, ...look },
    ...line,
    { text: `${' '.repeat(width - widthOf(line))} ${rail}`, ...look },
  ]);

  return [edge(corners), ...framed, edge(corners.slice(2))];
}

/** The URL is not wrapped here, so that it can be copied in one piece. */
export function drawLink({ label, url }: LinkEvent, layout: Layout): Line[] {
  const text = singleLine(label || url);
  const address = addressAfter(text, singleLine(url), layout);
  const lines = wrapSpans([{ text, url, ...LINK }], text === url ? Infinity : layout.width);
  const inOneLine = [...lines.flat(), ...address];
  if (lines.length === 1 && widthOf(inOneLine) <= layout.width) return [inOneLine];

  return address.length > 0 ? [...lines, [{ text: singleLine(url), ...DIM }]] : lines;
}

/** The path, like a link's address, stays in one piece. */
export function drawDownload({ name, size, path }: DownloadEvent, layout: Layout): Line[] {
  const title = [
    { text: singleLine(name), ...BOLD },
    { text: ` (${formatSize(size)})`, ...DIM },
  ];
  const lines = marked({ text: layout.symbols.download, ...ACCENT }, title, layout);

  return path ? [...lines, [{ text: `  ${singleLine(path)}` }]] : lines;
}

export function drawNotice({ title, body }: NotifyEvent, layout: Layout): Line[] {
  const spans = [{ text: title, ...BOLD }, { text: title && body ? `: ${body}` : body }];

  return marked({ text: layout.symbols.info, ...ACCENT }, spans, layout);
}
