// How often a sequential loop runs, as far as its header alone can tell.
import * as t from '@babel/types';
import { isMutable } from '../variables.js';
import type { Module } from './collect.js';
import { initialisersOf, numberOf } from './loops.js';

const comparisons: Record<string, ((a: number, b: number) => boolean) | undefined> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

/** `some` is at least once, and an `endless` loop ends only by a jump. */
export function passesOf(loop: t.Loop, { useOf }: Module): 'unknown' | 'some' | 'endless' {
  if (t.isForXStatement(loop)) return 'unknown';
  const { test } = loop;
  if (!test || t.isBooleanLiteral(test, { value: true }) || numberOf(test) === 1) return 'endless';
  if (t.isDoWhileStatement(loop)) return 'some';
  if (!t.isForStatement(loop) || !t.isBinaryExpression(test)) return 'unknown';

  const firstValueOf = (node: t.Node): number => {
    const variable = useOf.get(node)?.variable;
    if (!variable) return numberOf(node) ?? NaN;
    const start = initialisersOf(loop).findLast(([target]) => useOf.get(target)?.variable === variable);
    const declarator = variable.binding?.path.node;
    const constant = t.isVariableDeclarator(declarator) && !isMutable(variable) ? declarator.init : undefined;
    return numberOf(start ? start[1] : constant) ?? NaN;
  };
  return comparisons[test.operator]?.(firstValueOf(test.left), firstValueOf(test.right)) ? 'some' : 'unknown';
}
