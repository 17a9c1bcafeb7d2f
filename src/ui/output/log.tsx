import type { ComponentChildren, JSX } from 'preact';
import { Scroller } from '../components/scroller.tsx';
import { words } from '../words.ts';

/** A box of printed text that follows its last line. */
export function Log({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <Scroller class="log" label={words.run.output} followsEnd>
      <pre>{children}</pre>
    </Scroller>
  );
}
