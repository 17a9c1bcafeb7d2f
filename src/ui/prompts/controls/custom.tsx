import type { JSX } from 'preact';
import { useEffect, useId, useRef, useState } from 'preact/hooks';
import type { BrowserContext } from '../../../prompt/browser-part.ts';
import type { CustomDescription } from '../../../prompt/description.ts';
import { FieldGroup } from '../../components/field.tsx';
import { focusControl } from '../../components/form.tsx';
import { TextField } from '../../components/text-field.tsx';
import type { ControlProps } from '../control.ts';
import { type Draft, textOf } from '../draft.ts';

type CustomProps = ControlProps<CustomDescription>;

interface BrowserPart {
  default: (element: HTMLElement, context: BrowserContext) => unknown;
}

/** A kind that an author has added. Without a browser part that works, it asks for text. */
export function CustomControl(props: CustomProps): JSX.Element {
  const { field, caption, draft, isFirst, onChange } = props;
  const root = useRef<HTMLDivElement>(null);
  const [state, setState] = useState<'loading' | 'mounted' | 'failed'>('loading');

  // A part gets its value once. It is mounted anew for one that it has not reported, such as a default that follows.
  const held = useRef({ json: JSON.stringify(draft.raw), mounts: 0 });
  if (held.current.json !== JSON.stringify(draft.raw))
    held.current = { json: JSON.stringify(draft.raw), mounts: held.current.mounts + 1 };

  function report(next: Draft): void {
    held.current.json = JSON.stringify(next.raw);
    onChange(next);
  }

  // The control loads after the prompt has appeared, so the focus went to "Next". Take it from there.
  useEffect(() => {
    const isUnclaimed = document.activeElement?.matches('body, [type=submit]');
    if (isFirst && state !== 'loading' && isUnclaimed) focusControl(root.current);
  }, [state]);

  return (
    <div ref={root}>
      {field.hasBrowserPart && state !== 'failed' ? (
        <Mounted
          key={JSON.stringify([field.type, field.props, held.current.mounts])}
          {...props}
          onChange={report}
          onSettled={setState}
        />
      ) : (
        <TextField
          caption={caption}
          value={textOf(draft)}
          placeholder={field.placeholder}
          onChange={(raw) => onChange({ raw })}
        />
      )}
    </div>
  );
}

function Mounted(props: CustomProps & { onSettled: (state: 'mounted' | 'failed') => void }): JSX.Element {
  const { field, caption, draft, server, onSettled } = props;
  const labelId = useId();
  const host = useRef<HTMLDivElement>(null);
  const onChange = useRef(props.onChange);
  onChange.current = props.onChange;

  useEffect(() => {
    let isGone = false;

    async function mount(): Promise<unknown> {
      const part: BrowserPart = await import(server.browserPartAddress(field.type));
      if (isGone || !host.current) return undefined;

      const cleanUp = await part.default(host.current, {
        props: field.props,
        value: draft.raw ?? undefined,
        labelId,
        onChange: (raw) => onChange.current({ raw }),
      });

      onSettled('mounted');
      return cleanUp;
    }

    const mounted = mount().catch(fail);

    return () => {
      isGone = true;
      mounted.then((cleanUp) => typeof cleanUp === 'function' && cleanUp()).catch(console.error);
    };
  }, []);

  function fail(error: unknown): void {
    // The user can go on with text. The console is where the author will look.
    console.error(error);
    onSettled('failed');
  }

  return (
    <FieldGroup caption={caption} labelId={labelId}>
      <div ref={host} class="custom-part" />
    </FieldGroup>
  );
}
