import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { Choice } from '../../../prompt/description.ts';
import { Announcement } from '../../components/announcement.tsx';
import { Button } from '../../components/button.tsx';
import { type Caption, type ControlAttributes, ErrorText, Field } from '../../components/field.tsx';
import { Icon } from '../../components/icon.tsx';
import { words } from '../../words.ts';
import { OptionList } from './option-list.tsx';
import type { Popup } from './use-popup.ts';
import type { Results } from './use-search.ts';

interface ComboboxProps {
  caption: Caption;
  /** Drawn above the text box, such as the options chosen so far. */
  children?: ComponentChildren;
  popup: Popup;
  results: Results;
  text: string;
  placeholder: string | undefined;
  /** `free`: any text is an answer. `inline`: the same, with ghost text. `one` and `many`: only options are. */
  mode: 'free' | 'inline' | 'one' | 'many';
  isChosen?: (option: Choice) => boolean;
  onType: (text: string) => void;
  onPick: (option: Choice) => void;
  /** Backspace in an empty box. */
  onErase?: () => void;
}

/** A text box with a list of options, following the ARIA combobox pattern. */
export function Combobox({ caption, children, ...props }: ComboboxProps): JSX.Element {
  return (
    <Field caption={caption}>
      {(attributes) => (
        <>
          {children}
          <Control {...props} attributes={attributes} />
        </>
      )}
    </Field>
  );
}

function Control(props: Omit<ComboboxProps, 'caption'> & { attributes: ControlAttributes }): JSX.Element {
  const { attributes, popup, results, text, mode, isChosen } = props;
  const { options, pending, failure } = results;
  const input = useRef<HTMLInputElement>(null);
  const [moved, setMoved] = useState<{ options: Choice[]; index: number }>();

  const listId = `${attributes.id}-list`;
  const needsOption = mode === 'one' || mode === 'many';
  const hasList = popup.isOpen && options.length > 0;
  const isFresh = hasList && !pending;
  const chosen = mode === 'one' && isChosen ? options.findIndex(isChosen) : -1;
  const first = needsOption && results.query !== '' ? nextEnabled(options, Math.max(chosen, 0) - 1, 1) : -1;
  const active = !isFresh ? -1 : moved?.options === options ? moved.index : first;
  const completion = mode === 'inline' && hasList ? completionOf(text, options) : undefined;
  const note = popup.isOpen && !failure ? noteOn(results, needsOption) : undefined;

  function close(): void {
    popup.setOpen(false);
    setMoved(undefined);
  }

  function pick(option: Choice): void {
    props.onPick(option);
    close();
  }

  function type(next: string): void {
    props.onType(next);
    popup.setOpen(true);
    setMoved(undefined);
  }

  function enter(): void {
    if (text === '' && !attributes['aria-invalid']) popup.setOpen(true);

    // Typing starts a new search, instead of adding to the label of the choice.
    if (mode === 'one') input.current?.select();
  }

  function retry(): void {
    input.current?.focus();
    failure?.retry();
  }

  /** Acts on a key, and returns true to prevent its default action. */
  function handle({ key, repeat, shiftKey, ctrlKey, metaKey }: KeyboardEvent): boolean {
    const option = options[active];

    if (key === 'ArrowDown' || key === 'ArrowUp') {
      if (isFresh) setMoved({ options, index: nextEnabled(options, active, key === 'ArrowDown' ? 1 : -1) });
      popup.setOpen(true);
      return true;
    }

    if (key === 'Backspace' && text === '' && !repeat) props.onErase?.();
    if (!popup.isOpen || shiftKey || ctrlKey || metaKey) return false;
    if (key === 'Escape') close();

    if (completion && (key === 'Tab' || key === 'ArrowRight') && input.current?.selectionStart === text.length) {
      pick(option ?? completion);
      return true;
    }

    if (key !== 'Enter') return false;
    if (option) pick(option);
    else if (needsOption) failure?.retry();

    // Enter must not submit a search text for which no option has been picked.
    return option !== undefined || (needsOption && (pending ? text !== '' : results.query !== ''));
  }

  return (
    <div ref={popup.root} class="combobox">
      <div class={needsOption ? 'input-box with-icon' : 'input-box'}>
        {needsOption && <Icon name="search" />}
        <input
          {...attributes}
          ref={input}
          type="text"
          class="input"
          role="combobox"
          autoComplete="off"
          autoCapitalize="off"
          spellcheck={false}
          placeholder={props.placeholder || (needsOption ? words.choices.typeToSearch : undefined)}
          value={text}
          aria-autocomplete={mode === 'inline' ? 'both' : 'list'}
          aria-expanded={hasList}
          aria-controls={hasList ? listId : undefined}
          aria-activedescendant={active < 0 ? undefined : `${listId}-${active}`}
          onInput={(event) => type(event.currentTarget.value)}
          onKeyDown={(event) => !event.isComposing && handle(event) && event.preventDefault()}
          onFocus={enter}
          onClick={() => popup.setOpen(true)}
        />
        {completion && active < 0 && (
          <span class="ghost" aria-hidden="true">
            <span>{text}</span>
            {String(completion.value).slice(text.length)}
          </span>
        )}
        {popup.isOpen && pending && <span class="spinner" />}
      </div>
      <div class="popup">
        {hasList && (
          <OptionList
            id={listId}
            results={results}
            active={active}
            multiple={mode === 'many'}
            isChosen={isChosen}
            onPick={pick}
          />
        )}
        {note && <p class="popup-note">{note}</p>}
        {popup.isOpen && failure && (
          <div class="popup-note">
            <ErrorText message={failure.message} />
            <Button onClick={retry}>{words.states.tryAgain}</Button>
          </div>
        )}
      </div>
      <Announcement text={popup.isOpen && !pending && !failure ? words.choices.results(options.length) : undefined} />
    </div>
  );
}

/** The position of the next option that can be picked. Above the first is the text box, at -1. */
function nextEnabled(options: Choice[], from: number, direction: 1 | -1): number {
  for (let index = from + direction; options[index]; index += direction) {
    if (!options[index]?.disabled) return index;
  }

  return direction < 0 ? -1 : from;
}

/** Ghost text is never part of the box's value, so a reply that comes just before Enter cannot change the answer. */
function completionOf(text: string, options: Choice[]): Choice | undefined {
  const start = text.toLowerCase();
  const match = options.find(({ value, disabled }) => !disabled && String(value).toLowerCase().startsWith(start));

  return text !== '' && String(match?.value).length > text.length ? match : undefined;
}

function noteOn({ options, query, pending, partial }: Results, needsOption: boolean): string | undefined {
  if (options.length > 0) return partial ? words.choices.firstResults(options.length) : undefined;
  if (!needsOption || query === '') return undefined;

  return pending ? words.choices.searching : words.choices.noResults;
}
