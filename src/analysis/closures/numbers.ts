import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import type { Variable } from '../variables.js';

const known = new WeakMap<Variable, number | undefined>();

/** The value of a module's constant, if it is a literal or whole-number arithmetic, which is exact on every engine. */
export function numberIn(variable: Variable): number | undefined {
  if (!known.has(variable)) known.set(variable, evaluate(variable));
  return known.get(variable);
}

function evaluate({ binding }: Variable): number | undefined {
  if (binding?.kind !== 'const' || !binding.scope.path.isProgram()) return undefined;
  const { path } = binding;
  if (!path.isVariableDeclarator() || !t.isIdentifier(path.node.id)) return undefined;
  const init = path.get('init') as NodePath;
  if (init.isNumericLiteral()) return init.node.value;
  const { confident, value } = init.isBinaryExpression() ? init.evaluate() : { confident: false, value: undefined };
  return confident && Number.isSafeInteger(value) && !Object.is(value, -0) ? (value as number) : undefined;
}
