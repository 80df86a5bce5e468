// `parallel` and its combined forms. The region becomes a closure here, which outlining then moves.
import * as t from '@babel/types';
import { has, isShared, type Construct } from '../../analysis/constructs/construct.js';
import { expression, record, statement } from '../syntax.js';
import type { Lowering } from './lowering.js';
import { forgetAssignments, gathers, keepLast, withPrivates } from './privates.js';
import { lowerMaster } from './synchronisation.js';
import { declareVars } from './vars.js';
import { beginPassage, shareWork, type SharedWork } from './work-sharing.js';

export function lowerParallel(construct: Construct, lowering: Lowering): t.Statement[] {
  const { omp, names } = lowering;
  const { clauses, leaves } = construct.directive;
  const before: t.Statement[] = [];
  const options = record({
    if: clauses.if && lowering.once(clauses.if.expression, 'if', before)(),
    threads: clauses.numThreads && lowering.once(clauses.numThreads.expression, 'threads', before)(),
  });
  const copyin = construct.listed.map(({ variable: { name } }) => {
    const snapshot = lowering.once(lowering.copy(construct, name, name), name, before);
    return statement`if (!${omp}.isPrimary()) ${name} = ${lowering.copy(construct, name, snapshot())};`;
  });

  const passage = lowering.handle(leaves[1] ?? 'parallel');
  const { operands, header, share, finals } = isShared(construct)
    ? shareWork(construct, passage, lowering)
    : block(construct, passage, lowering);
  // The join is the barrier that ends the construct.
  const work =
    isShared(construct) || gathers(construct.privates)
      ? [beginPassage(construct, passage, lowering), ...share, statement`${passage}.leave();`]
      : share;
  const region = expression`(${names.fixed.shared}) => { ${[...declareVars(construct.locals), ...copyin, ...work]} }`;
  region.loc = construct.directive.loc;
  lowering.generated.regions.set(region, lowering.site(construct).value);

  const fork = statement`${omp}.parallel(${[lowering.site(construct), region, record({}), ...(options.properties.length > 0 ? [options] : [])]});`;
  Object.assign(fork, { loc: construct.directive.loc, start: construct.path.node.start });
  const call = [...header, fork, ...finals];
  return before.length + operands.length === 0 ? call : [...before, ...operands, t.blockStatement(call)];
}

function block(construct: Construct, passage: string, lowering: Lowering): SharedWork {
  const { privates } = construct;
  const body = [
    ...forgetAssignments(privates, lowering),
    ...(has(construct, 'master') ? lowerMaster(construct, lowering) : [construct.body!]),
    ...keepLast(privates, 'assigned', lowering),
    ...keepLast(privates, 'final', lowering),
  ];
  return { operands: [], header: [], finals: [], share: withPrivates(construct, privates, passage, body, lowering) };
}
