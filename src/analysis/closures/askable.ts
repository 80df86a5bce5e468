// Which closures say what they are when the runtime calls them to ask, in place of carrying a stamp.
//
// A stamp costs two allocations each time a closure is made, and keeps V8 from optimising the closure away. The question
// costs one comparison each time it is called. So a closure that is made once is stamped, and any other is asked.
import * as t from '@babel/types';
import { MAX_PROBES } from '../../runtime/code/asking.js';
import { childrenOf } from '../../babel.js';
import { someNode, type Use, type Variables } from '../variables.js';
import type { Closure } from './captures.js';

export function isAskable({ path, captures }: Closure, { useOf }: Variables): boolean {
  const { node } = path;
  if (!t.isFunction(node) || node.async || node.generator) return false;
  if (!path.findParent((outer) => outer.isFunction() || outer.isLoop() || outer.isClassBody())) return false;
  // The runtime must recognise the function's head, and calling it must run nothing before the first statement.
  if (t.isObjectMethod(node) && (node.computed || !t.isIdentifier(node.key) || someNode(node, t.isSuper))) return false;
  if (node.params.length > MAX_PROBES || !node.params.every(isInert)) return false;

  const witness = witnessOf(node);
  // A function or a second parameter of the same name would hide the argument.
  const hides = ({ path: use, declares }: Use): boolean =>
    declares && use.node !== witness && !t.isVariableDeclarator(use.parent);
  if (witness) return !useOf.get(witness)!.variable.uses.some(hides);
  if (takesExtraWitness(node)) return true;
  // With nothing to test first, every call names the runtime. That would break a function that is sent away as text.
  const isTied = [...captures].some(({ kind }) => kind !== 'global' && kind !== 'loader' && kind !== 'required');
  return isTied || t.isObjectMethod(node) || someNode(node.body, t.isThisExpression);
}

/** Whether a function without parameters can be given one with a default, which leaves its `length` as it is. */
export function takesExtraWitness(fn: t.Function): boolean {
  if (fn.params.length > 0 || t.isObjectMethod(fn, { kind: 'get' })) return false;
  // A default forbids a 'use strict' in the body, and takes `callee` from `arguments`.
  const hasDirectives = t.isBlockStatement(fn.body) && fn.body.directives.length > 0;
  return !hasDirectives && !someNode(fn.body, (node) => t.isIdentifier(node, { name: 'callee' }));
}

/** Whether a parameter can take the runtime's probe without effects, and is spelt without parentheses or `>`. */
function isInert(node: t.Node): boolean {
  if (t.isStringLiteral(node)) return /^[\w ]*$/.test(node.value);
  if (t.isIdentifier(node) || t.isNumericLiteral(node) || t.isBooleanLiteral(node) || t.isNullLiteral(node))
    return true;
  if (t.isObjectProperty(node) && node.computed) return false;
  if (t.isArrayPattern(node) && node.elements.length > MAX_PROBES) return false;
  if (t.isRestElement(node)) return t.isIdentifier(node.argument);
  const isCompound =
    t.isPattern(node) || t.isObjectProperty(node) || t.isObjectExpression(node) || t.isArrayExpression(node);
  return isCompound && childrenOf(node).every(isInert);
}

/** The first parameter, or the first name in it. Its value tells most ordinary calls from the question. */
export function witnessOf({ params }: t.Function): t.Identifier | undefined {
  return firstName(params[0]);
}

function firstName(target: t.Node | null | undefined): t.Identifier | undefined {
  switch (target?.type) {
    case 'Identifier':
      return target;
    case 'AssignmentPattern':
      return firstName(target.left);
    case 'ArrayPattern':
      return firstName(target.elements.find(Boolean));
    case 'ObjectPattern':
      return firstName(target.properties[0]);
    case 'ObjectProperty':
      return firstName(target.value);
    default:
      return undefined;
  }
}
