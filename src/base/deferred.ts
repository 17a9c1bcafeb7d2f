/** A promise with the functions that settle it. */
export interface Deferred<Value> {
  promise: Promise<Value>;
  resolve(value: Value): void;
  reject(error: unknown): void;
}

export function defer<Value = void>(): Deferred<Value> {
  const deferred = {} as Deferred<Value>;
  deferred.promise = new Promise((resolve, reject) => Object.assign(deferred, { resolve, reject }));

  return deferred;
}

/** A promise that never settles. Code that awaits it stays where it is until it is garbage collected. */
export function never(): Promise<never> {
  return new Promise(() => {});
}
