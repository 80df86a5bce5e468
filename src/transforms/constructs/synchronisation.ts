// `master`, `critical`, `ordered`, `barrier` and `flush`.
import * as t from '@babel/types';
import type { Construct } from '../../analysis/constructs/construct.js';
import { statements, text } from '../syntax.js';
import type { Lowering } from './lowering.js';

export function lowerMaster({ body }: Construct, { omp }: Lowering): t.Statement[] {
  return statements`if (${omp}.isPrimary()) ${t.toBlock(body!)}`;
}

export function lowerCritical(construct: Construct, lowering: Lowering): t.Statement[] {
  const { omp } = lowering;
  const { name } = construct.directive;
  const named = (): t.Expression[] => (name ? [text(name)] : []);
  const leave = t.blockStatement(statements`${omp}.leaveCritical(${named()});`);
  return [
    ...statements`${omp}.enterCritical(${[lowering.site(construct), ...named()]});`,
    t.tryStatement(t.toBlock(construct.body!), null, leave),
  ];
}

/** An iteration that throws must not pass its turn on, or later ones would print after it. */
export function lowerOrdered(construct: Construct, lowering: Lowering): t.Statement[] {
  return statements`
    ${lowering.omp}.enterOrdered(${lowering.site(construct)});
    ${construct.body!}
    ${lowering.omp}.leaveOrdered();`;
}

export function lowerBarrier(construct: Construct, lowering: Lowering): t.Statement[] {
  return statements`${lowering.omp}.barrier(${lowering.site(construct)});`;
}

/** A list makes no difference: flushing everything is allowed, and costs what has changed. */
export function lowerFlush(construct: Construct, lowering: Lowering): t.Statement[] {
  return statements`${lowering.omp}.flush(${lowering.site(construct)});`;
}
