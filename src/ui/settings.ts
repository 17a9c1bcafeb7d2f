import type { PageSettings } from '../web/appearance/shell.ts';

/** What the server has written into the page. */
export const settings: PageSettings = JSON.parse(document.getElementById('settings')?.textContent ?? 'null');
