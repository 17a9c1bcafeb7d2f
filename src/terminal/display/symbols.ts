const UNICODE = {
  top: '╭─',
  rail: '│',
  thumb: '┃',
  bottom: '╰─',
  pointer: '❯',
  chosen: '●',
  unchosen: '○',
  checked: '◼',
  unchecked: '◻',
  answered: '✓',
  unanswered: '✗',
  warning: '▲',
  answer: '›',
  separator: '·',
  ellipsis: '…',
  mask: '•',
  upDown: '↑↓',
  leftRight: '←→',
  info: '●',
  alert: '!!',
  intro: '◆',
  outro: '◇',
  download: '↓',
  bullet: '•',
  rule: '─',
  corners: '╭╮╰╯',
  filled: '█',
  unfilled: '░',
  spinner: '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏',
};

/** The marks that prompts and output are drawn with. Each state has its own, so none depends on colour. */
export type Symbols = typeof UNICODE;

const ASCII: Symbols = {
  top: ',-',
  rail: '|',
  thumb: '#',
  bottom: '`-',
  pointer: '>',
  chosen: '(*)',
  unchosen: '( )',
  checked: '[x]',
  unchecked: '[ ]',
  answered: '+',
  unanswered: 'x',
  warning: '!',
  answer: '>',
  separator: '-',
  ellipsis: '...',
  mask: '*',
  upDown: 'up/down',
  leftRight: 'left/right',
  info: 'i',
  alert: '!!',
  intro: '*',
  outro: '=',
  download: 'v',
  bullet: '*',
  rule: '-',
  corners: '++++',
  filled: '#',
  unfilled: '.',
  spinner: '|/-\\',
};

export const SPIN_INTERVAL = 80;

export function spinnerAt(tick: number, { spinner }: Symbols): string {
  return spinner.charAt(tick % spinner.length);
}

export function symbolsFor(unicode: boolean): Symbols {
  return unicode ? UNICODE : ASCII;
}
