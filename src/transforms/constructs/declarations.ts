// `threadprivate` and `declare reduction`.
import * as t from '@babel/types';
import type { Construct } from '../../analysis/constructs/construct.js';
import type { Operand } from '../../parser/directive.js';
import { statement } from '../syntax.js';
import type { Lowering } from './lowering.js';

export function lowerThreadprivate({ listed }: Construct, lowering: Lowering): t.Statement[] {
  return listed.map(({ variable }) => statement`${lowering.omp}.threadprivate(${lowering.cell(variable)});`);
}

/** Function declarations, so that the reduction can be used anywhere in its block. */
export function lowerDeclareReduction(construct: Construct, lowering: Lowering): t.Statement[] {
  const { name, combiner, initializer } = construct.directive;
  const combine = lowering.nameFor(construct, name!);
  const declare = (id: string, { expression }: Operand): t.Statement => {
    const { params, body } = expression as t.ArrowFunctionExpression;
    return Object.assign(t.functionDeclaration(t.identifier(id), params, body as t.BlockStatement), {
      loc: construct.directive.loc,
    });
  };
  return [declare(combine, combiner!), ...(initializer ? [declare(`${combine}$initialize`, initializer)] : [])];
}
