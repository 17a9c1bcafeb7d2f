import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Choice, SelectDescription } from '../../../prompt/description.ts';
import { onlyLabelled } from '../../../prompt/labels.ts';
import type { Json } from '../../../run/model/record.ts';
import { RadioField, SelectField } from '../../components/choice-fields.tsx';
import { useFilter } from '../../hooks/use-filter.ts';
import { words } from '../../words.ts';
import { Combobox } from '../combobox/combobox.tsx';
import { usePopup } from '../combobox/use-popup.ts';
import type { ControlProps } from '../control.ts';
import { useObjection } from '../objections.ts';

// Beyond this, a drop-down list is quicker: it is compact, and jumps to what is typed.
const MAX_RADIO_BUTTONS = 10;

// Beyond this, nobody scrolls, and the browser is slow to draw them all.
const MAX_IN_DROP_DOWN = 100;

/** One of a fixed list of options, in the control that suits its length. */
export function SelectControl(props: ControlProps<SelectDescription>): JSX.Element {
  const { field, caption, draft, onChange } = props;
  const { options } = field;
  const choice = { caption, options, value: draft.raw, onChange: (raw: Json) => onChange({ raw }) };

  // The server would take no choice for the default, which is not what shows.
  useObjection(props, draft.raw === null ? words.choices.chooseOne : undefined);

  if (options.length <= MAX_RADIO_BUTTONS) return <RadioField<Json> {...choice} />;
  if (options.length > MAX_IN_DROP_DOWN) return <FilteredSelect {...props} />;

  return <SelectField<Json> {...choice} emptyLabel={field.placeholder || words.form.choose} />;
}

export function textOfChoice({ label, hint }: Choice): string {
  return hint ? `${label} ${hint}` : label;
}

function FilteredSelect({ field, caption, draft, onChange }: ControlProps<SelectDescription>): JSX.Element {
  const query = draft.typed ?? '';
  const matches = useFilter(field.options, textOfChoice, query);
  const options = useMemo(() => exactFirst(matches, query), [matches, query]);
  const chosen = field.options.find(({ value }) => value === draft.raw);
  const popup = usePopup();

  return (
    <Combobox
      caption={caption}
      popup={popup}
      results={{ options, query }}
      text={draft.typed ?? chosen?.label ?? ''}
      placeholder={field.placeholder}
      mode="one"
      isChosen={(option) => option === chosen}
      onType={(typed) => onChange({ raw: onlyLabelled(field.options, typed)?.value ?? null, typed })}
      onPick={({ value }) => onChange({ raw: value })}
    />
  );
}

/** Typing a whole label and pressing Enter must take that option, not an earlier one that contains it. */
function exactFirst(options: Choice[], query: string): Choice[] {
  const wanted = query.trim().toLowerCase();
  const exact = options.find(({ label }) => label.length === wanted.length && label.toLowerCase() === wanted);

  return exact ? [exact, ...options.filter((option) => option !== exact)] : options;
}
