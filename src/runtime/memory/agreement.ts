// Two threads that store the same value in one place do no harm, as when each sets a flag. But two that each add one
// agree too. Diffs cannot tell these apart, so the code decides.
import { ABSENT } from '../code/cells.js';
import type { Code } from '../code/unit.js';
import { Kind } from './entry.js';

export interface Agreement {
  kind: Kind;
  key: unknown;
  before: unknown;
  after: unknown;
}

/** Whether the region's code reads and writes back such a place. `names` are the property names that it spells out. */
export function isLostUpdate(
  { kind, key, before, after }: Agreement,
  reached: { code: Code }[],
  names: ReadonlySet<string>,
): boolean {
  const updated = (name: unknown): boolean => reached.some(({ code }) => code.updates?.includes(name as string));
  if (kind === Kind.Array && (before === ABSENT || key === 'length') && updated('push')) return true;
  if (typeof after !== 'number' && typeof after !== 'bigint' && typeof after !== 'string') return false;
  const named = kind === Kind.Cell || (kind !== Kind.Map && names.has(key as string)) || String(key)[0] === '#';
  if (named) return updated(key);
  return updated('[]') && !reached.some(({ code }) => code.constants?.includes(after as number));
}
