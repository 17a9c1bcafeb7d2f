import type { ComponentChildren, JSX } from 'preact';
import type { Json } from '../../run/model/record.ts';
import { Scroller } from '../components/scroller.tsx';
import { words } from '../words.ts';

const MAX_ONE_LINE_LENGTH = 60;

export function Panel(props: { title: string; aside?: ComponentChildren; children: ComponentChildren }): JSX.Element {
  return (
    <section class="panel">
      <div class="panel-heading">
        <h2>{props.title}</h2>
        {props.aside}
      </div>
      <div class="card">{props.children}</div>
    </section>
  );
}

export function NamedValues({ values, empty }: { values: Record<string, Json>; empty: string }): JSX.Element {
  const entries = Object.entries(values);
  if (entries.length === 0) return <p class="card-note">{empty}</p>;

  return (
    <dl class="pairs mono">
      {entries.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{asJson(value)}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Result({ value }: { value: Json }): JSX.Element | null {
  if (value === null) return null;

  return <TextPanel title={words.execution.result} text={typeof value === 'string' ? value : asJson(value)} />;
}

export function TextPanel({ title, text }: { title: string; text: string }): JSX.Element {
  return (
    <Panel title={title}>
      <Scroller class="log" label={title}>
        <pre>{text}</pre>
      </Scroller>
    </Panel>
  );
}

function asJson(value: Json): string {
  const indented = JSON.stringify(value, null, 2);
  const oneLine = indented.replace(/\n\s*/g, ' ');

  return oneLine.length <= MAX_ONE_LINE_LENGTH ? oneLine : indented;
}
