// What the runtime must hear of in plain code too, having no other way to learn it: that a function was bound, and that
// more than an object's values has changed.
import * as t from '@babel/types';
import { canFollow, isMember, keyOf, reflectionOf, type Call } from '../../analysis/closures/mutations.js';
import { expression } from '../syntax.js';
import type { Rewriter } from './rewriter.js';

export function rewriteAnnounced(rewriter: Rewriter, node: t.Node, parent: t.Node): t.Expression | undefined {
  const reshapes = t.isAssignmentExpression(node)
    ? isMember(node.left) && keyOf(node.left) === '__proto__'
    : t.isCallExpression(node) && reflectionOf(node.callee, rewriter.facts) === 'reshapes';
  // One that is passed on, as to `forEach`, is called before the next flush.
  const passed =
    t.isCallExpression(parent) && parent.callee !== node && reflectionOf(node, rewriter.facts) === 'reshapes';
  if (reshapes || passed) {
    // The functions of `Object` return what they changed.
    const known = t.isCallExpression(node) && t.matchesPattern(node.callee, 'Object', true);
    return expression`${rewriter.omp}.${known ? 'reshapedObject' : 'reshaped'}(${rewriter.copy(node)})`;
  }
  return t.isCallExpression(node) || t.isOptionalCallExpression(node) ? rewriteBind(rewriter, node, parent) : undefined;
}

function rewriteBind(rewriter: Rewriter, call: Call, parent: t.Node): t.Expression | undefined {
  const { callee } = call;
  if (!isMember(callee) || t.isSuper(callee.object) || keyOf(callee) !== 'bind') return undefined;
  if (call.optional || !canFollow(call, parent)) return undefined;
  const target = rewriter.visit(callee.object, callee);
  const bound = call.arguments.map((each) => rewriter.visit(each, call));
  if (t.isOptionalMemberExpression(callee))
    return t.optionalCallExpression(expression`${rewriter.omp}.binder(${target})`, bound, true);
  const method = bound.length === 1 && t.isExpression(bound[0]) ? 'bindThis' : 'bind';
  return Object.assign(expression`${rewriter.omp}.${method}(${[target, ...bound]})`, { loc: call.loc });
}
