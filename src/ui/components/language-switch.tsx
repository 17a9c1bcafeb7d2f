import type { JSX } from 'preact';
import { settings } from '../settings.ts';
import { words } from '../words.ts';

const YEAR = 365 * 24 * 60 * 60;

export function LanguageSwitch(): JSX.Element {
  return (
    <footer>
      <fieldset class="languages" aria-label={words.shell.language}>
        {settings.languages.map(({ tag, name }) => (
          <button
            key={tag}
            type="button"
            class="button quiet"
            lang={tag}
            aria-pressed={tag === settings.language.tag}
            onClick={() => choose(tag)}
          >
            {name}
          </button>
        ))}
      </fieldset>
    </footer>
  );
}

/** The server reads the cookie, and writes only that language into the page. */
function choose(tag: string): void {
  const path = new URL(document.baseURI).pathname.replace(/(?<=.)\/$/, '');

  // biome-ignore lint/suspicious/noDocumentCookie: The Cookie Store API is missing over plain HTTP and in older browsers.
  document.cookie = `${settings.languageCookie}=${tag}; Path=${path}; Max-Age=${YEAR}; SameSite=Lax`;
  if (tag !== settings.language.tag) location.reload();
}
