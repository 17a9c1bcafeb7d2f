import { type OutputEvent, textEvent } from '../../output/events.ts';

export function unlistedStepWarnings(instance: object, steps: readonly string[]): OutputEvent[] {
  const warn = (name: string): string => `${name} never runs. Add it to promptFlowSteps(), or remove it.\n`;

  return unlistedSteps(instance, steps).map((name) => textEvent('stderr', warn(name), 'warning'));
}

/**
 * The methods of a flow's class that are named like steps and that nothing can reach. A list may depend on the input,
 * so one counts only if the class spells out each listed name, and has this one nowhere but in its declaration.
 */
function unlistedSteps(instance: object, steps: readonly string[]): string[] {
  const own = Object.getOwnPropertyNames(Object.getPrototypeOf(instance));
  const unlisted = own.filter((name) => /^step[A-Z\d_]/.test(name) && !steps.includes(name));
  if (unlisted.length === 0) return [];

  const words = String(instance.constructor).split(/[^\w$]+/);
  const mentions = (name: string): number => words.filter((word) => word === name).length;

  return steps.every((step) => mentions(step) > 1) ? unlisted.filter((name) => mentions(name) === 1) : [];
}
