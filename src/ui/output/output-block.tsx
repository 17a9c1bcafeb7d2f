import type { JSX } from 'preact';
import type { OutputEvent } from '../../output/events.ts';
import type { FileVersion } from '../live/transcript.ts';
import { Activity } from './activity.tsx';
import { Download, Grid, OutputLink } from './items.tsx';
import { Log } from './log.tsx';
import { Markdown } from './markdown.tsx';
import { Callout, Note, Notice } from './messages.tsx';
import { OutputTable } from './output-table.tsx';
import { StyledText } from './styled-text.tsx';

export interface OutputContext {
  runId: string;
  canDownload?: boolean;
  /** The level of a heading that stands directly in it. */
  headingLevel: number;
}

interface OutputBlockProps {
  output: OutputEvent;
  context: OutputContext;
  /** Whether an activity was cut off before it could end. */
  stopped?: boolean;
  version?: FileVersion | undefined;
}

/** Draws one output event. Blank text, which only spaces things out in a terminal, draws nothing. */
export function OutputBlock({ output, context, stopped, version }: OutputBlockProps): JSX.Element | null {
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
    case 'note':
      return <Note note={output} />;
    case 'callout':
      return <Callout callout={output} />;
    case 'notify':
      return <Notice notice={output} />;
    case 'grid':
      return <Grid grid={output} />;
    case 'link':
      return <OutputLink link={output} />;
    case 'download':
      return <Download file={output} version={version} runId={context.canDownload ? context.runId : undefined} />;
    case 'markdown':
      return <Markdown blocks={output.blocks} headingLevel={context.headingLevel} />;
    case 'activity':
      return <Activity activity={output} stopped={stopped} />;
    case 'title':
    case 'clear':
      return null;
  }
}
