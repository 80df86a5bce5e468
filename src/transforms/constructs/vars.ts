// `var` inside constructs. It would clash with the declarations of private copies, and an outlined region would take it
// from the function that it belongs to. So it becomes an assignment, and is declared where analysis put the variable.
import * as t from '@babel/types';
import type { Module } from '../../analysis/constructs/collect.js';
import { ancestorsOf, type Construct } from '../../analysis/constructs/construct.js';
import type { Variable } from '../../analysis/variables.js';
import { become } from '../syntax.js';

export function declareVars(variables: Iterable<Variable>): t.Statement[] {
  const declarators = [...variables].map(({ name }) => t.variableDeclarator(t.identifier(name)));
  return declarators.length > 0 ? [t.variableDeclaration('var', declarators)] : [];
}

/** Returns, by outermost construct, the variables that must be declared outside it. */
export function convertVars({ constructs, useOf }: Module): Map<Construct, Set<Variable>> {
  const outside = new Map<Construct, Set<Variable>>();
  for (const construct of constructs.values()) {
    const chain = [construct, ...ancestorsOf(construct)];
    const outermost = chain.at(-1)!;
    for (const { node, parent, key } of construct.hoisted) {
      for (const id of Object.values(t.getBindingIdentifiers(node))) {
        const { variable } = useOf.get(id)!;
        if (!chain.some(({ locals }) => locals.includes(variable)))
          outside.set(outermost, (outside.get(outermost) ?? new Set()).add(variable));
      }
      if (key === 'left') {
        (parent as t.ForXStatement).left = node.declarations[0]!.id as t.LVal;
        continue;
      }
      const assignments = node.declarations.flatMap(({ id, init, loc }) =>
        init ? { ...t.assignmentExpression('=', id as t.LVal, init), loc } : [],
      );
      const all = assignments.length > 1 ? t.sequenceExpression(assignments) : assignments[0];
      if (key === 'init') (parent as t.ForStatement).init = all;
      else become(node, all ? t.expressionStatement(all) : t.emptyStatement());
    }
  }
  return outside;
}
