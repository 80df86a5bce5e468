// How a construct updates a reduction variable: whether that fits the operator, and how partial results must be joined.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import type { Reporter } from '../../diagnostics/diagnostic.js';
import { variableProblems } from '../../diagnostics/regions.js';
import { isWithin, someNode, staticKey, type Use, type Variable } from '../variables.js';
import type { Module } from './collect.js';
import type { Construct, ReductionFacts } from './construct.js';

/** The reduction that each operator belongs to. */
const families: Record<string, string | undefined> = {
  '+': '+',
  '-': '+',
  '*': '*',
  '/': '*',
  imul: '*',
  '&': '&',
  '|': '|',
  '^': '^',
  '&&': '&&',
  '||': '||',
  min: 'min',
  max: 'max',
};

/** On booleans the bitwise and the logical operators agree. */
const alike: Record<string, string | undefined> = { '&': '&&', '&&': '&', '|': '||', '||': '|' };

type Wrap = (value: t.Expression) => t.Expression;

interface Update {
  at: t.Node;
  /** The operators between the old value and the new, outermost first. `?` is one that cannot be judged. */
  operators: string[];
  /** What keeps the result in range, such as `% m` or `>>> 0`. */
  wraps: Wrap[];
  /** Whether the old value is on the right, which matters for strings. */
  prepends: boolean;
  overwrites: boolean;
}

function mathCall(node: t.Node): string | undefined {
  const callee = t.isCallExpression(node) ? node.callee : undefined;
  const builtin =
    t.isMemberExpression(callee) &&
    (t.isIdentifier(callee.object, { name: 'Math' }) || t.isIdentifier(callee.object, { name: 'BigInt' }));
  return builtin ? staticKey(callee.property, callee.computed) : undefined;
}

/** The assignment whose target is the variable or one of its elements, as `target = value`. */
function assignmentOf({ path }: Use): { at: t.Node; target: t.Node; value: t.Expression } | undefined {
  let target: NodePath = path;
  while (target.key === 'object' && t.isMemberExpression(target.parent)) target = target.parentPath!;
  const { node, parent: at } = target as NodePath<t.Expression>;
  if (t.isUpdateExpression(at)) return { at, target: node, value: t.binaryExpression('+', node, t.numericLiteral(1)) };
  if (!t.isAssignmentExpression(at) || target.key !== 'left') return undefined;
  const operator = at.operator.slice(0, -1);
  if (operator === '') return { at, target: node, value: at.right };
  const value = t.LOGICAL_OPERATORS.includes(operator)
    ? t.logicalExpression(operator as '&&', node, at.right)
    : t.binaryExpression(operator as '+', node, at.right);
  return { at, target: node, value };
}

function readUpdate(use: Use, family: string | undefined, isInvariant: (node: t.Node) => boolean): Update | undefined {
  const assignment = assignmentOf(use);
  if (!assignment) return undefined;
  const { at, target } = assignment;
  const isOld = (node: t.Node): boolean => t.isNodesEquivalent(node, target);
  const holdsOld = (node: t.Node): boolean => someNode(node, isOld);
  const update: Update = { at, operators: [], wraps: [], prepends: false, overwrites: !holdsOld(assignment.value) };

  for (let node: t.Node = assignment.value; !update.overwrites && !isOld(node);) {
    const call = mathCall(node);
    const operands: t.Node[] = call
      ? (node as t.CallExpression).arguments
      : t.isBinary(node)
        ? [node.left, node.right]
        : [];
    const operator = call ?? (t.isBinary(node) ? node.operator : '?');
    const holders = operands.filter(holdsOld);
    // `(counts[k] ?? 0) + 1` only supplies a first value.
    const defaults = (operator === '??' || operator === '||') && update.operators.length > 0 && isOld(operands[0]!);
    if (defaults) break;
    if (holders.length !== 1 || (call && !families[call] && !isWrap(call, operands, 0, family))) {
      update.operators.push('?');
      break;
    }
    const index = operands.indexOf(holders[0]!);
    const others = operands.filter((operand) => operand !== holders[0]);
    if (update.operators.length === 0 && isWrap(operator, operands, index, family) && others.every(isInvariant)) {
      update.wraps.unshift(wrapLike(node as t.Expression, holders[0]!));
    } else {
      update.operators.push(index > 0 && (operator === '-' || operator === '/') ? 'inverse' : operator);
      update.prepends = operator === '+' && index > 0;
    }
    node = holders[0]!;
  }
  return update;
}

function isWrap(operator: string, operands: t.Node[], index: number, family: string | undefined): boolean {
  if (['fround', 'asIntN', 'asUintN'].includes(operator)) return true;
  if (index !== 0) return false;
  if (operator === '|' || operator === '>>>' || operator === '>>') return t.isNumericLiteral(operands[1], { value: 0 });
  return operator === '%' || (operator === '&' && (family === '+' || family === '*' || family === '^'));
}

function wrapLike(wrapper: t.Expression, inner: t.Node): Wrap {
  const copy = <Node extends t.Node>(node: Node): Node => t.cloneNode(node, true, true);
  const operand = (node: t.Node, value: t.Expression): t.Expression =>
    node === inner ? value : copy(node as t.Expression);
  if (t.isBinaryExpression(wrapper)) return (value) => t.binaryExpression(wrapper.operator, value, copy(wrapper.right));
  const { callee, arguments: operands } = wrapper as t.CallExpression;
  return (value) =>
    t.callExpression(
      copy(callee),
      operands.map((each) => operand(each, value)),
    );
}

/** Checks the updates against a built-in operator. Returns how to join results, if the plain operator would not do. */
export function checkUpdates(
  construct: Construct,
  variable: Variable,
  operator: string,
  module: Module,
  reporter: Reporter,
): ReductionFacts['combination'] {
  const family = families[operator]!;
  const uses = construct.uses.filter((use) => use.variable === variable);
  const isInvariant = (root: t.Node): boolean =>
    !someNode(root, (node) => {
      const binding = module.useOf.get(node)?.variable.binding;
      return binding !== undefined && isWithin(binding.path, construct.body!);
    });
  const updates = uses.flatMap((use) => readUpdate(use, family, isInvariant) ?? []);
  const accumulates = family === '+' || family === '*' || family === '^';
  const neverRead = updates.length === uses.length && updates.every(({ overwrites }) => overwrites);

  for (const { at, operators } of updates) {
    const fits = (each: string): boolean => families[each] === family || families[each] === alike[family];
    const contradicts =
      !operators.includes('?') && !operators.every((each) => families[each] !== undefined && fits(each));
    const scalar = t.isAssignmentExpression(at) && t.isIdentifier(at.left);
    if (contradicts || (accumulates && neverRead && scalar))
      reporter.error(at, variableProblems.contradiction(variable.name, operator));
  }

  const wraps = updates.find((update) => update.wraps.length > 0)?.wraps ?? [];
  const applied = updates.filter(({ operators }) => operators.length > 0);
  const prepends = applied.length > 0 && applied.every((update) => update.prepends);
  const imul = applied.some(({ operators }) => operators.includes('imul'));
  if ((wraps.length === 0 && !prepends && !imul) || !t.BINARY_OPERATORS.includes(family)) return undefined;
  return (a, b) => {
    const operands: [t.Expression, t.Expression] = prepends ? [b, a] : [a, b];
    const joined = imul
      ? t.callExpression(t.memberExpression(t.identifier('Math'), t.identifier('imul')), operands)
      : t.binaryExpression(family as '+', ...operands);
    return wraps.reduce<t.Expression>((value, wrap) => wrap(value), joined);
  };
}

/** The clause that would make an update safe, such as `reduction(+:sum)`. */
export function suggestReduction(use: Use): string | undefined {
  const operators = readUpdate(use, undefined, () => true)?.operators ?? [];
  const family = families[operators[0] ?? ''];
  return family && operators.every((each) => families[each] === family)
    ? `reduction(${family}:${use.variable.name})`
    : undefined;
}
