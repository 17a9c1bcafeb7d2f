import { type Choice, isReadable, type Scalar, type ValueType } from '../description.ts';

export type ValueSet = Omit<ValueType, 'name'>;

export const NOTHING: ValueSet = { scalars: [], choices: [], isList: false };

export function scalarSet(scalar: Scalar): ValueSet {
  return { ...NOTHING, scalars: [scalar] };
}

export function choiceSet(choices: Choice[]): ValueSet {
  return { ...NOTHING, choices };
}

export function listSet(item: ValueSet): ValueSet {
  return item.isList ? NOTHING : { scalars: item.scalars, choices: item.choices, isList: true };
}

/** Drops the members that cannot come from text. If any member is a single value, it drops the lists too. */
export function unionOf(members: ValueSet[]): ValueSet {
  const readable = members.filter(isReadable);
  const singles = readable.filter(({ isList }) => !isList);
  const kept = singles.length > 0 ? singles : readable.slice(0, 1);
  const scalars = new Set(kept.flatMap((member) => member.scalars));
  const choices = [...new Map(kept.flatMap((member) => member.choices).map((each) => [each.text, each])).values()];
  const empties = members.map(({ empty }) => empty);

  if (choices.filter(({ value }) => typeof value === 'boolean').length === 2) scalars.add('boolean');
  return {
    scalars: [...scalars],
    choices: choices.filter(({ value }) => typeof value !== 'boolean' || !scalars.has('boolean')),
    isList: singles.length === 0 && kept.length > 0,
    empty: empties.includes('undefined') ? 'undefined' : empties.find(Boolean),
  };
}

/** What `Extract` keeps of a type, or with `isKept` false, what `Exclude` does. */
export function filterSet(whole: ValueSet, filter: ValueSet, isKept: boolean): ValueSet {
  const covers = ({ value, isBigint }: Choice): boolean =>
    filter.scalars.includes((isBigint ? 'bigint' : typeof value) as Scalar) ||
    filter.choices.some((choice) => choice.value === value);

  return {
    scalars: whole.scalars.filter((scalar) => filter.scalars.includes(scalar) === isKept),
    choices: whole.choices.filter((choice) => covers(choice) === isKept),
    isList: whole.isList,
    empty: (whole.empty === filter.empty) === isKept ? whole.empty : undefined,
  };
}
