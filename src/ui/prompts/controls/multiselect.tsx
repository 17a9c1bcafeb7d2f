import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Choice, MultiselectDescription } from '../../../prompt/description.ts';
import { ChoiceRow } from '../../components/choice-fields.tsx';
import { FieldGroup } from '../../components/field.tsx';
import { useFilter } from '../../hooks/use-filter.ts';
import { useWindow } from '../../hooks/use-window.ts';
import { words } from '../../words.ts';
import type { ControlProps } from '../control.ts';
import { listOf } from '../draft.ts';
import { FilterBox } from './filter-box.tsx';
import { textOfChoice } from './select.tsx';

const MAX_WITHOUT_FILTER = 10;
const MAX_HIDDEN_NAMED = 20;

/** Any of a fixed list of options. A long list has a filter, and draws further options as the user comes near them. */
export function MultiselectControl(props: ControlProps<MultiselectDescription>): JSX.Element {
  const { field, caption, draft, onChange } = props;
  const [query, setQuery] = useState('');

  const isLong = field.options.length > MAX_WITHOUT_FILTER;
  const chosen = useMemo(() => new Set(listOf(draft)), [draft.raw]);
  const matches = useFilter(field.options, textOfChoice, isLong ? query : '');
  const enabled = useMemo(() => matches.filter((option) => !option.disabled), [matches]);
  const hasAll = enabled.every((option) => chosen.has(option.value));
  const isFiltered = matches !== field.options;
  const { drawn, list, onScroll } = useWindow(matches, query);
  const hidden = useMemo(() => hiddenLabels(field.options, matches, chosen), [matches, chosen]);

  function set(options: Choice[], isOn: boolean): void {
    const changed = new Set(options);
    const kept = field.options.filter((option) => (changed.has(option) ? isOn : chosen.has(option.value)));

    onChange({ raw: kept.map((option) => option.value) });
  }

  const { selectAll, selectNone, selectMatches, deselectMatches } = words.choices;
  const [onLabel, offLabel] = isFiltered ? [selectMatches, deselectMatches] : [selectAll, selectNone];

  return (
    <FieldGroup caption={caption}>
      {isLong && <FilterBox value={query} onChange={setQuery} />}
      <div class="list-bar">
        <span role="status">
          {words.choices.chosenCount(chosen.size, field.options.length)}
          {isFiltered && ` · ${words.choices.results(matches.length)}`}
        </span>
        {enabled.length > 0 && (
          <button type="button" class="text-button" onClick={() => set(enabled, !hasAll)}>
            {hasAll ? offLabel : onLabel}
          </button>
        )}
      </div>
      <div ref={list} class={isLong ? 'choices long' : 'choices'} onScroll={onScroll}>
        {drawn.map((option) => (
          <ChoiceRow
            key={option.value}
            option={option}
            checked={chosen.has(option.value)}
            onChange={() => set([option], !chosen.has(option.value))}
          />
        ))}
        {matches.length === 0 && <p class="popup-note">{words.choices.noResults}</p>}
      </div>
      {hidden && <p class="field-hint">{words.choices.alsoChosen(hidden)}</p>}
    </FieldGroup>
  );
}

/** The chosen options that the filter hides, in words. They are sent too. */
function hiddenLabels(options: Choice[], matches: Choice[], chosen: ReadonlySet<unknown>): string {
  if (matches === options) return '';

  const listed = new Set(matches);
  const labels = options.filter((option) => chosen.has(option.value) && !listed.has(option)).map(({ label }) => label);

  return (labels.length > MAX_HIDDEN_NAMED ? [...labels.slice(0, MAX_HIDDEN_NAMED), '…'] : labels).join(', ');
}
