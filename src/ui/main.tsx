import { render } from 'preact';
import { App } from './app.tsx';
import { followSession } from './live/session.ts';
import { watchHistory } from './router.ts';
import { settings } from './settings.ts';

const container = document.getElementById('app');
if (!container) throw new Error('The page has no element with the id "app".');

watchHistory();
followSession();
render(<App />, container);

const { watch } = settings;
if (watch) void import('./watch/watch.tsx').then(({ followCode }) => followCode(watch));
