import type { ComponentChildren, JSX } from 'preact';
import type { OutputEvent } from '../../output/events.ts';
import { Scroller } from '../components/scroller.tsx';
import { words } from '../words.ts';
import { OutputTable } from './output-table.tsx';
import { StyledText } from './styled-text.tsx';

/** Draws one output event. Blank text, which only spaces things out in a terminal, draws nothing. */
export function OutputBlock({ output }: { output: OutputEvent }): JSX.Element | null {
  switch (output.kind) {
    case 'text':
      if (output.spans.every((span) => span.text.trim() === '')) return null;

      return (
        <Log>
          <StyledText spans={output.spans} />
        </Log>
      );
    case 'table':
      return <OutputTable table={output} />;
  }
}

/** A box of printed text that follows its last line. */
export function Log({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <Scroller class="log" label={words.run.output} followsEnd>
      <pre>{children}</pre>
    </Scroller>
  );
}
