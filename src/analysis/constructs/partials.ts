// In a loop, a reduction variable holds only one thread's part of the result. Some uses treat it as the whole.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { variableProblems } from '../../diagnostics/regions.js';
import { someNode, staticKey, type Use } from '../variables.js';
import { has, type Private } from './construct.js';
import type { Environment } from './environment.js';

const appenders = new Set(['push', 'unshift', 'splice']);
const accumulators = new Set(['+=', '-=', '*=', '^=']);

export function checkPartials({ construct, context }: Environment): void {
  if (!has(construct, 'for')) return;
  const { module, reporter } = context;
  const { privates, uses, directive } = construct;
  const variableOf = (node: t.Node): unknown => module.useOf.get(node)?.variable;
  const isKept = ({ variable, last }: Private): boolean =>
    last !== 'nothing' && !directive.clauses.lastprivate.some(({ name }) => name === variable.name);
  const kept = new Set(privates.filter(isKept).map(({ variable }) => variable));

  for (const { variable, start } of privates) {
    if (typeof start !== 'object') continue;
    const reads = (node: t.Node): boolean => someNode(node, (each) => variableOf(each) === variable);
    const decides = (inner: NodePath): boolean => {
      const { parent, key } = inner;
      if (t.isConditional(parent)) return key !== 'test' && reads(parent.test);
      if (t.isLogicalExpression(parent)) return key === 'right' && reads(parent.left);
      return t.isAssignmentExpression(parent) && key === 'left' && reads(parent.right);
    };
    const isOutside = (inner: NodePath): boolean => inner.node === construct.body;
    const dependent = uses.find(
      (use) =>
        use.write &&
        kept.has(use.variable) &&
        !isOutside(use.path.find((inner) => isOutside(inner) || decides(inner))!),
    );
    if (dependent)
      reporter.error(dependent.path.node, variableProblems.dependsOnPartial(dependent.variable.name, variable.name));

    if (start.declaration) continue;
    for (const use of uses.filter((each) => each.variable === variable)) {
      const { parent } = use.path;
      const feedsBack =
        use.write && t.isAssignmentExpression(parent) && accumulators.has(parent.operator) && reads(parent.right);
      if (feedsBack || appends(use))
        reporter.error(parent, variableProblems.notElementwise(variable.name, start.operator, feedsBack));
    }
  }
}

function appends({ path }: Use): boolean {
  const { parent, parentPath, key } = path;
  const method =
    key === 'object' && t.isMemberExpression(parent) ? staticKey(parent.property, parent.computed) : undefined;
  return parentPath.key === 'callee' && appenders.has(method ?? '');
}
