// Counting the iterations of a canonical loop.
import { errors, type Site } from '../errors.js';

export type Counter = number | bigint;
export type Comparison = '<' | '<=' | '>' | '>=' | '!=';

/** Sums of multiples of this are exact, so a counter that starts on one is the same whether added up or multiplied. */
const FINEST_START = 2 ** -10;

/** How often `for (i = start; i comparison bound; i += step)` runs. */
export function countIterations(
  site: Site,
  start: Counter,
  comparison: Comparison,
  bound: Counter,
  step: Counter,
): number {
  if (!holds(start, comparison, bound)) return 0;
  const header = (): string => `from ${start} while ${comparison} ${bound} in steps of ${step}`;
  const exact = typeof start === 'bigint' || (typeof start === 'number' && Number.isInteger(start / FINEST_START));
  if (!exact || !Number.isInteger(Number(step))) throw errors.fractionalLoop(site, header());

  const distance =
    typeof start === 'bigint' && typeof bound === 'bigint' ? Number(bound - start) : Number(bound) - Number(start);
  const steps = distance / Number(step);
  const ahead = comparison === '!=' ? Number.isInteger(steps) && steps > 0 : step > 0 === comparison.startsWith('<');
  if (!ahead || !(steps <= Number.MAX_SAFE_INTEGER && steps >= 0)) throw errors.endlessLoop(site, header());

  // The division may have rounded to the other side of a whole number, so the loop's own test has the last word.
  const count = Math.floor(steps);
  return holds(nth(start, step, count), comparison, bound) ? count + 1 : count;
}

function holds(counter: Counter, comparison: Comparison, bound: Counter): boolean {
  switch (comparison) {
    case '<':
      return counter < bound;
    case '<=':
      return counter <= bound;
    case '>':
      return counter > bound;
    case '>=':
      return counter >= bound;
    case '!=':
      return counter != bound;
  }
}

/** A counter's value in iteration `index`, counted from 0. */
export function nth(start: Counter, step: Counter, index: number): Counter {
  if (index === 0) return start;
  return typeof start === 'bigint' ? start + BigInt(step) * BigInt(index) : start + Number(step) * index;
}

/** The iteration of an outer loop of `count`, at iteration `index` of a nest whose inner loops make `weight` in all. */
export function digit(index: number, weight: number, count: number): number {
  return Math.floor(index / weight) % count;
}

/** Checks a further counter of a loop, whose values are worked out by multiplying. */
export function checkStep(site: Site, name: string, start: Counter, step: Counter): void {
  if (typeof start === 'bigint' || (Number.isInteger(start / FINEST_START) && Number.isInteger(step))) return;
  throw errors.fractionalLoop(site, `that steps \`${name}\` from ${start} by ${step}`);
}

export function countElements(site: Site, iterable: unknown): number {
  if (Array.isArray(iterable) || (ArrayBuffer.isView(iterable) && 'length' in iterable))
    return iterable.length as number;
  throw errors.notIndexable(site, describeType(iterable));
}

export function describeType(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value !== 'object') return `a ${typeof value}`;
  return `an instance of ${(value.constructor as { name?: string } | undefined)?.name || 'an unnamed class'}`;
}
