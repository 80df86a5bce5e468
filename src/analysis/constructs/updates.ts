// Reads an assignment as an update: what it does to the old value of a variable, or of one of its elements.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { childrenOf } from '../../babel.js';
import { staticKey, type Use } from '../variables.js';

/** The reduction that each operator belongs to. */
export const families: Record<string, string | undefined> = {
  '+': '+',
  '-': '+',
  '*': '*',
  '/': '*',
  '<<': '*',
  imul: '*',
  '&': '&',
  '|': '|',
  '^': '^',
  '&&': '&&',
  '||': '||',
  min: 'min',
  max: 'max',
};

export type Wrap = (value: t.Expression) => t.Expression;

export interface Update {
  at: t.Node;
  /** The operators between the old value and the new, outermost first. `?` is one that cannot be judged. */
  operators: string[];
  /** What keeps the result in range, such as `% m` or `>>> 0`. */
  wraps: Wrap[];
  /** The operand of a `%` among the wraps. */
  modulus?: t.Expression;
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

interface Assignment {
  path: NodePath;
  target: t.Node;
  value: t.Expression;
}

/** The assignment whose target is the variable or one of its elements, as `target = value`. */
function assignmentOf(use: Use): Assignment | undefined {
  let target: NodePath = use.path;
  while (target.key === 'object' && t.isMemberExpression(target.parent)) target = target.parentPath!;
  const { node, parent: at, parentPath: path } = target as NodePath<t.Expression>;
  if (t.isUpdateExpression(at))
    return { path, target: node, value: t.binaryExpression('+', node, t.numericLiteral(1)) };
  if (!t.isAssignmentExpression(at) || target.key !== 'left') return undefined;
  const operator = at.operator.slice(0, -1);
  if (operator === '') return { path, target: node, value: at.right };
  const value = t.LOGICAL_OPERATORS.includes(operator)
    ? t.logicalExpression(operator as '&&', node, at.right)
    : t.binaryExpression(operator as '+', node, at.right);
  return { path, target: node, value };
}

function holds(root: t.Node, target: t.Node): boolean {
  if (t.isNodesEquivalent(root, target)) return true;
  const parts = t.isMemberExpression(root, { computed: false }) ? [root.object] : childrenOf(root);
  return parts.some((part) => holds(part, target));
}

/** `min` or `max`, for `if (v < x) x = v` and `x = v < x ? v : x`. */
function selectionOf({ path, target, value }: Assignment): string | undefined {
  const statement = path.parentPath!;
  const branch = t.isBlockStatement(statement.parent) ? statement.parentPath! : statement;
  const guard = branch.key === 'consequent' && t.isIfStatement(branch.parent) ? branch.parent.test : undefined;
  const [test, chosen, other] = t.isConditionalExpression(value)
    ? [value.test, value.consequent, value.alternate]
    : [guard, value, target];
  if (!t.isBinaryExpression(test) || !/^[<>]=?$/.test(test.operator)) return undefined;
  const same = t.isNodesEquivalent;
  // Choosing a constant clamps, as in `if (x > 255) x = 255`.
  if ((!same(chosen, target) && !same(other, target)) || t.isLiteral(chosen) || t.isLiteral(other)) return undefined;
  const [less, greater] = test.operator[0] === '<' ? [test.left, test.right] : [test.right, test.left];
  if (same(less, chosen) && same(greater, other)) return 'min';
  return same(greater, chosen) && same(less, other) ? 'max' : undefined;
}

/** An expression as an operator and its operands. A template joins strings as `+` does. */
function operationOf(node: t.Node): [operator: string, operands: t.Node[]] {
  const call = mathCall(node);
  if (call) return [families[call] || roundings.has(call) ? call : '?', (node as t.CallExpression).arguments];
  if (t.isBinary(node)) return [node.operator, [node.left, node.right]];
  if (t.isTemplateLiteral(node))
    return ['+', node.quasis[0]!.value.raw ? [node.quasis[0]!, ...node.expressions] : node.expressions];
  if (t.isUnaryExpression(node, { operator: '~' }) && t.isUnaryExpression(node.argument, { operator: '~' }))
    return ['~~', [node.argument.argument]];
  return ['?', []];
}

export function readUpdate(
  use: Use,
  family: string | undefined,
  isInvariant: (node: t.Node) => boolean,
): Update | undefined {
  const assignment = assignmentOf(use);
  if (!assignment) return undefined;
  const { path, target, value } = assignment;
  const isOld = (node: t.Node): boolean => t.isNodesEquivalent(node, target);
  const update: Update = {
    at: path.node,
    operators: [],
    wraps: [],
    prepends: false,
    overwrites: !holds(value, target),
  };
  const selection = selectionOf(assignment);
  if (selection) return { ...update, operators: [selection], overwrites: false };

  for (let node: t.Node = value; !update.overwrites && !isOld(node);) {
    const [operator, operands] = operationOf(node);
    const holders = operands.filter((operand) => holds(operand, target));
    // `(counts[k] ?? 0) + 1` and `counts[k] ||= 0` only supply a first value.
    const supplies = update.operators.length > 0 || t.isMemberExpression(target);
    if ((operator === '??' || (operator === '||' && family !== '&&' && supplies)) && isOld(operands[0]!)) break;
    if (operator === '?' || holders.length !== 1) {
      update.operators.push('?');
      break;
    }
    const inner = holders[0]!;
    const index = operands.indexOf(inner);
    const others = operands.filter((operand) => operand !== inner);
    // `(x % m + m) % m` makes the remainder positive.
    const lifts = operator === '+' && update.modulus !== undefined && t.isBinaryExpression(inner, { operator: '%' });
    if (
      update.operators.length === 0 &&
      (lifts ? t.isNodesEquivalent(others[0]!, update.modulus!) : isWrap(operator, others[0], index, family)) &&
      others.every(isInvariant)
    ) {
      update.wraps.unshift(wrapLike(node as t.Expression, inner));
      if (operator === '%') update.modulus = others[0] as t.Expression;
    } else {
      update.operators.push(index > 0 && ['-', '/', '<<'].includes(operator) ? 'inverse' : operator);
      update.prepends ||= operator === '+' && index > 0;
    }
    node = inner;
  }
  return update;
}

const roundings = new Set(['fround', 'asIntN', 'asUintN', '~~']);

function isWrap(operator: string, other: t.Node | undefined, index: number, family: string | undefined): boolean {
  if (roundings.has(operator)) return true;
  if (operator === '&') return family === '+' || family === '*' || family === '^';
  const zero = t.isNumericLiteral(other, { value: 0 });
  if (operator === '|') return zero;
  return index === 0 && (operator === '%' || (zero && ['>>>', '>>', '<<'].includes(operator)));
}

function wrapLike(wrapper: t.Expression, inner: t.Node): Wrap {
  return (value) => {
    const operand = (node: t.Node): t.Expression =>
      node === inner ? value : t.cloneNode(node as t.Expression, true, true);
    if (t.isBinaryExpression(wrapper))
      return t.binaryExpression(wrapper.operator, operand(wrapper.left), operand(wrapper.right));
    if (t.isCallExpression(wrapper)) return t.callExpression(operand(wrapper.callee), wrapper.arguments.map(operand));
    return t.unaryExpression('~', t.unaryExpression('~', value));
  };
}
