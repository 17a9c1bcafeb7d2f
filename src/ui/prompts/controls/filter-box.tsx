import type { JSX } from 'preact';
import { Icon } from '../../components/icon.tsx';
import { words } from '../../words.ts';

interface FilterBoxProps {
  value: string;
  onChange: (value: string) => void;
}

/** Narrows down the choices of its group. Enter and the down arrow lead on to the first that is left. */
export function FilterBox({ value, onChange }: FilterBoxProps): JSX.Element {
  function press(event: KeyboardEvent & { currentTarget: HTMLInputElement }): void {
    const isEnter = event.key === 'Enter' && value !== '' && !event.ctrlKey && !event.metaKey;
    if (event.isComposing || (!isEnter && event.key !== 'ArrowDown')) return;

    event.preventDefault();
    const group = event.currentTarget.closest('fieldset');
    group?.querySelector<HTMLElement>(':is([type=radio], [type=checkbox]):enabled')?.focus();
  }

  return (
    <div class="input-box with-icon">
      <Icon name="search" />
      <input
        type="search"
        class="input"
        autoComplete="off"
        spellcheck={false}
        aria-label={words.choices.filter}
        placeholder={words.choices.filter}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
        onKeyDown={press}
      />
    </div>
  );
}
