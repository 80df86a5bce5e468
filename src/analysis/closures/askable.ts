// Which closures say what they are when the runtime calls them to ask, in place of carrying a stamp.
//
// A stamp costs two allocations each time a closure is made, and keeps V8 from optimising the closure away. The question
// costs one comparison each time it is called. So a closure that is made once is stamped, and any other is asked.
import * as t from '@babel/types';
import type { Variables } from '../variables.js';
import type { Closure } from './captures.js';

export function isAskable({ path, captures }: Closure, { useOf }: Variables): boolean {
  const { node } = path;
  if (!t.isFunction(node) || node.async || node.generator) return false;
  // The runtime must recognise the function's head, and calling it must run nothing before the first statement.
  if (t.isObjectMethod(node) && (node.kind !== 'method' || node.computed || !t.isIdentifier(node.key))) return false;
  if (!node.params.every((parameter) => t.isIdentifier(parameter))) return false;
  if (!path.findParent((outer) => outer.isFunction() || outer.isLoop() || outer.isClassBody())) return false;

  const [first] = node.params;
  // Without a parameter to test first, the function would name the runtime, and could not be evaluated from its text.
  if (!first) return [...captures].some(({ boundary }) => boundary !== undefined);
  return !useOf.get(first)!.variable.uses.some(({ path: use }) => use.key === 'id' && t.isFunction(use.parent));
}
