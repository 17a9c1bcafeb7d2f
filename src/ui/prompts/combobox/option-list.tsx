import type { JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import type { Choice } from '../../../prompt/description.ts';
import { Icon } from '../../components/icon.tsx';
import { useWindow } from '../../hooks/use-window.ts';
import { words } from '../../words.ts';
import type { Results } from './use-search.ts';

interface OptionListProps {
  id: string;
  results: Results;
  /** The position of the option that Enter takes, or -1. */
  active: number;
  multiple?: boolean;
  isChosen?: (option: Choice) => boolean;
  onPick: (option: Choice) => void;
}

/** The list of a combobox. It draws further options only as the user comes near them. */
export function OptionList({ id, results, active, multiple, isChosen, onPick }: OptionListProps): JSX.Element {
  const { options } = results;
  const { drawn, list, onScroll } = useWindow(options, results.query, active + 1);

  // A new prompt stands at the foot of the window, so its list would open out of sight.
  useLayoutEffect(() => {
    const hasFocus = document.activeElement?.getAttribute('aria-controls') === id;
    if (hasFocus) list.current?.scrollIntoView({ block: 'nearest' });
  }, [drawn.length]);

  useLayoutEffect(() => {
    list.current?.children[active]?.scrollIntoView({ block: 'nearest' });
  }, [active]);

  return (
    <div
      ref={list}
      id={id}
      class="options"
      role="listbox"
      tabIndex={-1}
      aria-label={words.choices.list}
      aria-multiselectable={multiple}
      aria-busy={results.pending || undefined}
      // The focus stays in the text box.
      onMouseDown={(event) => event.preventDefault()}
      onScroll={onScroll}
    >
      {drawn.map((option, index) => (
        // biome-ignore lint/a11y/useFocusableInteractive lint/a11y/useKeyWithClickEvents: the text box takes the keys.
        <div
          key={index}
          id={`${id}-${index}`}
          class="option"
          role="option"
          aria-selected={multiple ? isChosen?.(option) : index === active}
          aria-disabled={option.disabled || undefined}
          aria-posinset={index + 1}
          aria-setsize={options.length}
          data-active={index === active || undefined}
          onClick={() => option.disabled || onPick(option)}
        >
          <span>{option.label}</span>
          {option.hint && <span class="option-hint">{option.hint}</span>}
          {isChosen?.(option) && <Icon name="check" />}
        </div>
      ))}
    </div>
  );
}
