// Even a barrier that does nothing slows an innermost loop by a quarter. Logging starts only at a flush, so a loop that
// cannot flush gets a second version without barriers, for when it begins with logging off.
import * as t from '@babel/types';
import { isMember } from '../../analysis/closures/mutations.js';
import { childrenOf } from '../../babel.js';
import { someNode } from '../../analysis/variables.js';
import { expression } from '../syntax.js';
import type { Rewriter } from './rewriter.js';

/** `needsBarrier` says so of an assignment's target. */
export function isTight({ facts, omp }: Rewriter, loop: t.Loop, needsBarrier: (target: t.Node) => boolean): boolean {
  const isArithmetic = (callee: t.Node): boolean => {
    if (!isMember(callee)) return false;
    const owner = facts.useOf.get(callee.object)?.variable;
    return (
      !owner?.binding &&
      (owner?.name === 'Math' || (owner?.name === omp && t.isIdentifier(callee.property, { name: 'nth' })))
    );
  };
  const mayFlush = (node: t.Node): boolean =>
    t.isLoop(node) ||
    t.isFunction(node) ||
    t.isClass(node) ||
    t.isYieldExpression(node) ||
    t.isAwaitExpression(node) ||
    t.isTaggedTemplateExpression(node) ||
    ('callee' in node && !isArithmetic(node.callee));
  const writes = (node: t.Node): boolean =>
    (t.isAssignmentExpression(node) && needsBarrier(node.left)) ||
    (t.isUpdateExpression(node) && needsBarrier(node.argument));
  // An iterator may run anything.
  return (
    !t.isForXStatement(loop) &&
    !childrenOf(loop).some((part) => someNode(part, mayFlush)) &&
    someNode(loop.body, writes)
  );
}

export function twoVersions(rewriter: Rewriter, loop: t.Loop): t.Statement {
  rewriter.bare = true;
  const bare = rewriter.copy(loop);
  rewriter.bare = false;
  const quiet = expression`!${rewriter.omp}.logging`;
  return t.ifStatement(quiet, t.blockStatement([bare]), t.blockStatement([rewriter.copy(loop)]));
}
