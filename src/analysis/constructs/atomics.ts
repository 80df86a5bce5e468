// The statement forms that `atomic` takes.
import * as t from '@babel/types';
import type { Reporter } from '../../diagnostics/diagnostic.js';
import { atomicForms, constructProblems } from '../../diagnostics/regions.js';
import { someNode } from '../variables.js';
import type { AtomicFacts, Construct } from './construct.js';

type Place = AtomicFacts['places'][number];

const isPlace = (node: t.Node | undefined): node is Place => t.isIdentifier(node) || t.isMemberExpression(node);

export function findAtomicPlace(construct: Construct, reporter: Reporter): void {
  const body = construct.body!;
  const kind = construct.directive.clauses.atomic ?? 'update';
  const statements = t.isBlockStatement(body) ? body.body : [body];
  const expressions = statements.map((statement) =>
    t.isExpressionStatement(statement) ? statement.expression : undefined,
  );
  const place =
    expressions.length > (kind === 'capture' ? 2 : 1) ? undefined : forms[kind](expressions[0], expressions[1]);
  if (!place) return reporter.error(body, constructProblems.badAtomic(kind, atomicForms[kind]));

  const places: Place[] = [];
  t.traverse(body, (node, ancestors) => {
    const parent = ancestors.at(-1);
    const isKey = parent?.key === 'property' && t.isMemberExpression(parent.node, { computed: false });
    if (!isKey && isPlace(node) && t.isNodesEquivalent(node, place)) places.push(node);
  });
  construct.atomic = { places };
}

type Form = (first: t.Expression | undefined, second: t.Expression | undefined) => Place | undefined;

function assignment(node: t.Node | undefined): { target: Place; value: t.Expression } | undefined {
  return t.isAssignmentExpression(node, { operator: '=' }) && isPlace(node.left)
    ? { target: node.left, value: node.right }
    : undefined;
}

function read(node: t.Node | undefined): Place | undefined {
  const value = assignment(node)?.value;
  return isPlace(value) ? value : undefined;
}

function update(node: t.Node | undefined): Place | undefined {
  if (t.isUpdateExpression(node)) return isPlace(node.argument) ? node.argument : undefined;
  if (!t.isAssignmentExpression(node) || !isPlace(node.left)) return undefined;
  const { left, operator, right } = node;
  return operator !== '=' || someNode(right, (part) => t.isNodesEquivalent(part, left)) ? left : undefined;
}

const forms: Record<keyof typeof atomicForms, Form> = {
  read,
  update,
  write: (first) => assignment(first)?.target,
  capture(first, second) {
    if (!second) return update(assignment(first)?.value);
    const pairs = [
      [read(first), update(second) ?? assignment(second)?.target],
      [read(second), update(first)],
    ];
    return pairs.find(([a, b]) => a && b && t.isNodesEquivalent(a, b))?.[0];
  },
};
