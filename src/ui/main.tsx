import { render } from 'preact';
import { App } from './app.tsx';
import { watchHistory } from './router.ts';
import { words } from './words.ts';

const container = document.getElementById('app');
if (!container) throw new Error('The page has no element with the id "app".');

document.documentElement.lang = words.locale;
watchHistory();
render(<App />, container);
