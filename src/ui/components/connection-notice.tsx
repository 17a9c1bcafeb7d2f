import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { unreachable } from '../api/state.ts';
import { checkSession } from '../live/session.ts';
import { words } from '../words.ts';

const PROBE_INTERVAL = 3000;

export function ConnectionNotice(): JSX.Element {
  const isDown = unreachable.value;

  // A page that polls nothing would otherwise never learn that the server is back.
  useEffect(() => {
    if (!isDown) return undefined;

    const timer = setInterval(checkSession, PROBE_INTERVAL);
    return () => clearInterval(timer);
  }, [isDown]);

  return (
    <div class="connection" role="status">
      {isDown && (
        <p>
          <span class="spinner" />
          {words.shell.reconnecting}
        </p>
      )}
    </div>
  );
}
