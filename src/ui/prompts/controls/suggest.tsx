import type { JSX } from 'preact';
import type { SuggestDescription } from '../../../prompt/description.ts';
import { Combobox } from '../combobox/combobox.tsx';
import { usePopup } from '../combobox/use-popup.ts';
import { useSearch } from '../combobox/use-search.ts';
import type { ControlProps } from '../control.ts';
import { textOf } from '../draft.ts';

export function SuggestControl(props: ControlProps<SuggestDescription>): JSX.Element {
  const { field, caption, draft, server, onChange } = props;
  const popup = usePopup();
  const results = useSearch(server, textOf(draft), popup.isOpen);

  return (
    <Combobox
      caption={caption}
      popup={popup}
      results={results}
      text={textOf(draft)}
      placeholder={field.placeholder}
      mode={field.kind === 'autocomplete' ? 'inline' : 'free'}
      onType={(raw) => onChange({ raw })}
      onPick={({ value }) => onChange({ raw: String(value) })}
    />
  );
}
