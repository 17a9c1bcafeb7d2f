/** Calls `compute` once for each key, and remembers the result. */
export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const results = new Map<Key, Value>();

  return (key) => {
    if (!results.has(key)) results.set(key, compute(key));

    return results.get(key) as Value;
  };
}
