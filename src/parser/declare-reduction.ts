// Reads `declare reduction(name : combiner) initializer(…)`, and wraps both expressions in functions.
import type { ParserOptions } from '@babel/parser';
import * as t from '@babel/types';
import { pragmaProblems } from '../diagnostics/source.js';
import { builtinOperators } from './directive.js';
import { type Fragment, placed } from './fragment.js';
import { operandOf, readExpression } from './operands.js';
import { clauseUsage, leafRules } from './table.js';

export function readDeclaration(argument: Fragment, syntax: ParserOptions): { name: string; combiner: t.Expression } {
  const [name, rest] = argument.cut(':');
  if (builtinOperators.some((operator) => operator === name.keyword))
    name.fail(pragmaProblems.builtinReduction(name.text));
  if (!rest?.text || !t.isValidIdentifier(name.text, false)) {
    return argument.fail(pragmaProblems.malformed('declare reduction', leafRules['declare reduction'].usage!));
  }

  // A second colon ends C's list of types, unless it belongs to a conditional in the combiner.
  const [types, afterTypes] = rest.cut(':');
  const text = afterTypes && !/\?|\bomp_(?:in|out)\b/.test(types.text) ? afterTypes : rest;
  const expression = readExpression(text, syntax);
  if (!mayChangeOutput(expression)) text.fail(pragmaProblems.idleCombiner());
  return { name: name.text, combiner: arrow(['omp_out', 'omp_in'], [operandOf(expression)], 'omp_out', text) };
}

export function readInitializer(argument: Fragment, syntax: ParserOptions): t.Expression {
  const expression = readExpression(argument, syntax);
  const first = t.isSequenceExpression(expression) ? expression.expressions[0] : expression;
  const assigns =
    t.isAssignmentExpression(first, { operator: '=' }) && t.isIdentifier(first.left, { name: 'omp_priv' });
  if (!assigns && !(t.isCallExpression(expression) && mentions(expression, 'omp_priv'))) {
    argument.fail(pragmaProblems.malformed('initializer', clauseUsage.initializer));
  }
  const declaration = t.variableDeclaration('let', [t.variableDeclarator(t.identifier('omp_priv'))]);
  return arrow(['omp_orig'], [declaration, operandOf(expression)], 'omp_priv', argument);
}

function arrow(parameters: string[], body: t.Statement[], result: string, { loc }: Fragment): t.Expression {
  const block = t.blockStatement([...body, t.returnStatement(t.identifier(result))]);
  const expression = t.arrowFunctionExpression(
    parameters.map((name) => t.identifier(name)),
    block,
  );
  t.traverseFast(expression, (node) => void (node.loc ?? placed(node, loc)));
  return expression;
}

function mentions(expression: t.Expression, name: string): boolean {
  let found = false;
  t.traverseFast(expression, (node) => void (found ||= t.isIdentifier(node, { name })));
  return found;
}

/** False for `omp_out + omp_in`, `Math.max(omp_out, omp_in)` and `omp_out.concat(omp_in)`, which only compute. */
function mayChangeOutput(combiner: t.Expression): boolean {
  const isPure = (callee: t.Node): boolean =>
    t.isMemberExpression(callee) &&
    (t.isIdentifier(callee.object, { name: 'Math' }) || t.isIdentifier(callee.property, { name: 'concat' }));
  let acts = false;
  t.traverseFast(combiner, (node) => {
    const calls = (t.isCallExpression(node) || t.isOptionalCallExpression(node)) && !isPure(node.callee);
    acts ||= calls || t.isAssignmentExpression(node) || t.isUpdateExpression(node);
  });
  return acts && mentions(combiner, 'omp_out');
}
