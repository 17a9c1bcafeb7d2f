import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Choice, FoundChoice, MultisearchDescription, SearchDescription } from '../../../prompt/description.ts';
import type { Json } from '../../../run/model/record.ts';
import { Announcement } from '../../components/announcement.tsx';
import { IconButton } from '../../components/button.tsx';
import { words } from '../../words.ts';
import { Combobox } from '../combobox/combobox.tsx';
import { usePopup } from '../combobox/use-popup.ts';
import { useSearch } from '../combobox/use-search.ts';
import type { ControlProps } from '../control.ts';
import { listOf } from '../draft.ts';
import { useObjection } from '../objections.ts';

// TypeScript does not accept an interface as `Json`, but it does accept this mapped type.
type Found = Pick<FoundChoice, keyof FoundChoice>;

/** One of the options that a search finds. Text that was only typed counts if it is the whole label of one. */
export function SearchControl(props: ControlProps<SearchDescription>): JSX.Element {
  const { field, caption, draft, server, onChange } = props;
  const chosen = isFound(draft.raw) ? draft.raw : undefined;
  const popup = usePopup();
  const results = useSearch(server, chosen?.query ?? draft.typed ?? '', popup.isOpen);

  return (
    <Combobox
      caption={caption}
      popup={popup}
      results={results}
      text={chosen?.label ?? draft.typed ?? ''}
      placeholder={field.placeholder}
      mode="one"
      isChosen={({ value }) => value === chosen?.value}
      onType={(typed) => onChange({ raw: typed.trim() && { label: typed }, typed })}
      onPick={({ value, label }) => onChange({ raw: { value, label, query: results.query } })}
    />
  );
}

/** Any number of options, gathered over any number of searches. */
export function MultisearchControl(props: ControlProps<MultisearchDescription>): JSX.Element {
  const { field, caption, draft, server, onChange } = props;
  const chosen = listOf(draft).filter(isFound);
  const [text, setText] = useState('');
  const [announcement, setAnnouncement] = useState<string>();
  const popup = usePopup();
  const results = useSearch(server, text, popup.isOpen);

  useObjection(props, text.trim() ? words.choices.notPicked(text.trim()) : undefined);

  const isChosen = (option: Choice): boolean => chosen.some(({ value }) => value === option.value);

  function remove(option: Choice | undefined): void {
    if (!option) return;

    onChange({ raw: chosen.filter(({ value }) => value !== option.value) });
    setAnnouncement(words.choices.removed(option.label));
  }

  function add(option: Choice): void {
    onChange({ raw: [...chosen, { value: option.value, label: option.label, query: results.query }] });
    setAnnouncement(words.choices.added(option.label));
  }

  function toggle(option: Choice): void {
    if (isChosen(option)) remove(option);
    else add(option);

    setText('');
  }

  // The chip's button is about to go, and would take the focus with it.
  function removeChip(option: Choice): void {
    remove(option);
    popup.root.current?.querySelector('input')?.focus();
    popup.setOpen(false);
  }

  return (
    <Combobox
      caption={caption}
      popup={popup}
      results={results}
      text={text}
      placeholder={field.placeholder}
      mode="many"
      isChosen={isChosen}
      onType={setText}
      onPick={toggle}
      onErase={() => remove(chosen.at(-1))}
    >
      {chosen.length > 0 && (
        <ul class="chips" aria-label={words.choices.chosen}>
          {chosen.map((option) => (
            <li key={option.value}>
              {option.label}
              <IconButton icon="cross" label={words.form.remove(option.label)} onClick={() => removeChip(option)} />
            </li>
          ))}
        </ul>
      )}
      <Announcement text={announcement} />
    </Combobox>
  );
}

function isFound(raw: Json): raw is Found {
  return typeof raw === 'object' && raw !== null && 'query' in raw;
}
