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
  spinner: '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏',
};

/** The marks that prompts are drawn with. Each state has its own, so none depends on colour. */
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
  spinner: '|/-\\',
};

export function symbolsFor(unicode: boolean): Symbols {
  return unicode ? UNICODE : ASCII;
}
