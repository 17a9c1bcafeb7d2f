// Help as documents: Markdown, and a manual page. A list holds the whole help of each of its commands.
import { dedent } from '../../base/wording.ts';
import { type Outline, outlineOf, outlineOfCommand, type Section } from './outline.ts';
import type { HelpPage } from './page.ts';

export function markdownHelp(page: HelpPage): string {
  const blocks = outlinesOf(page).flatMap(({ title, summary, sections }, index) => {
    const level = index === 0 ? '#' : '##';
    const body = sections.flatMap((section) => [
      section.title && `${level}# ${markdownText(section.title)}`,
      markdownSection(section),
    ]);

    return [`${level} ${markdownText(title)}`, markdownText(summary), ...body];
  });

  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}

export function manualPage(page: HelpPage): string {
  const { application, command, isOnlyCommand } = page;
  const name = [application.name, ...(command && !isOnlyCommand ? command.name.split(':') : [])].join('-');
  const [main, ...commands] = outlinesOf(page);

  const lines = [
    `.TH ${roffWord(name.toUpperCase())} 1 "" ${roffWord(`${application.name} ${application.version}`.trim())}`,
    '.SH NAME',
    roffText(`${name} - ${main.summary || name}`),
    ...main.sections.flatMap((section) => [`.SH ${roffWord(manualTitle(section.title))}`, ...roffSection(section)]),
    ...commands.flatMap(({ title, summary, sections }) => [
      `.SH ${roffWord(title)}`,
      roffText(summary),
      ...sections.flatMap((section) => [`.SS ${roffWord(section.title)}`, ...roffSection(section)]),
    ]),
  ];

  return `${lines.filter(Boolean).join('\n')}\n`;
}

function outlinesOf(page: HelpPage): [Outline, ...Outline[]] {
  return [outlineOf(page), ...(page.command ? [] : page.commands.map((command) => outlineOfCommand(page, command)))];
}

function markdownSection(section: Section): string {
  if ('text' in section) return markdownText(dedent(section.text));
  if ('terms' in section)
    return section.terms
      .map(({ term, meaning }) => `- \`${term}\`${meaning ? `: ${markdownText(meaning)}` : ''}`)
      .join('\n');

  const code = section.code.flatMap(({ term, meaning }) => (meaning ? [`# ${meaning}`, term] : term)).join('\n');
  const fence = '`'.repeat(Math.max(2, ...(code.match(/`+/g) ?? []).map((run) => run.length)) + 1);

  return `${fence}sh\n${code}\n${fence}`;
}

function markdownText(text: string): string {
  return text.replace(/[\\`*<>[\]&]|(?<![\p{L}\p{N}])_|^#/gmu, '\\$&');
}

function manualTitle(title: string): string {
  return { Usage: 'SYNOPSIS', Details: 'DESCRIPTION', '': 'DESCRIPTION' }[title] ?? title.toUpperCase();
}

function roffSection(section: Section): string[] {
  if ('text' in section) return [roffText(dedent(section.text)).replace(/\n{2,}/g, '\n.PP\n')];
  if ('terms' in section)
    return section.terms.flatMap(({ term, meaning }) => [
      '.TP',
      `\\fB${roffText(term)}\\fR`,
      roffText(meaning) || '\\&',
    ]);

  return [
    '.nf',
    ...section.code.flatMap(({ term, meaning }) => [meaning && `# ${meaning}`, term].map(roffText)),
    '.fi',
  ];
}

/** A line that starts with a dot or an apostrophe would be read as a request. */
function roffText(text: string): string {
  return text
    .replaceAll('\\', '\\e')
    .replaceAll('-', '\\-')
    .replace(/^[.']/gm, '\\&$&')
    .replace(
      /[^\0-~]/gu,
      (character) => `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}]`,
    );
}

function roffWord(text: string): string {
  return `"${roffText(text.replaceAll('\n', ' ')).replaceAll('"', '\\(dq')}"`;
}
