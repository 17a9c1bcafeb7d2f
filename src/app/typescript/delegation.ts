// Node's hooks are synchronous in one place and asynchronous in another. So that their logic is written once, it is a
// generator: it yields a request for the next hook in the chain, and gets back that hook's result, or its error.

export type Delegation<Request, Result> = Generator<Request, Result, Result>;

export function delegate<Request, Result>(
  steps: Delegation<Request, Result>,
  next: (request: Request) => Result,
): Result {
  let step = steps.next();

  while (!step.done) {
    let result: Result;
    try {
      result = next(step.value);
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(result);
  }

  return step.value;
}

export async function delegateAsync<Request, Result>(
  steps: Delegation<Request, Result>,
  next: (request: Request) => Result | Promise<Result>,
): Promise<Result> {
  let step = steps.next();

  while (!step.done) {
    let result: Result;
    try {
      result = await next(step.value);
    } catch (error) {
      step = steps.throw(error);
      continue;
    }
    step = steps.next(result);
  }

  return step.value;
}
