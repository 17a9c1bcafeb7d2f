// A refused answer stays where it was entered, so the next one is made by changing it.

/** The options to toggle, to get from one list to another. */
export function toggled(earlier = [], wanted) {
  return [...earlier, ...wanted].filter((label) => earlier.includes(label) !== wanted.includes(label));
}

/** A form's fields with their values, from the first that changes. A refusal returns to that field. */
export function fieldsToEnter({ fields }, earlier = {}, wanted) {
  const keys = Object.keys(wanted);
  const first = keys.findIndex((key) => wanted[key] !== earlier[key]);

  return keys.slice(first).map((key) => [fields[key], wanted[key]]);
}
