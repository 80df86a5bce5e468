// Puts the chosen typed arrays in shared memory from birth.
import type * as t from '@babel/types';
import type { Allocations } from '../analysis/allocation/index.js';
import { become, expression, literal } from './syntax.js';

export function shareAllocations({ sites }: Allocations, omp: string): void {
  for (const [site, { kind, forced }] of sites) {
    const original = { ...site, leadingComments: null, trailingComments: null };
    const { callee, arguments: parameters } = original as t.NewExpression;
    const shared =
      kind === 'constructor'
        ? expression`${omp}.allocate(${[literal(forced), callee, ...parameters]})`
        : expression`${omp}.share(${literal(forced)}, ${original})`;
    become(site, shared);
  }
}
