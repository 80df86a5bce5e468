// Races that are certain: every iteration or thread updates one shared place.
import * as t from '@babel/types';
import { generate } from '../../babel.js';
import { variableProblems } from '../../diagnostics/regions.js';
import { isMutable, type Variable } from '../variables.js';
import { has, type Construct } from './construct.js';
import type { Flow } from './flow.js';
import { suggestReduction } from './reductions.js';
import type { Context } from './sharing.js';

export function checkRaces(
  construct: Construct,
  flow: Flow,
  isShared: (variable: Variable) => boolean,
  { module, reporter }: Context,
): void {
  const who = has(construct, 'for') ? 'iteration' : 'thread';
  for (const [variable, at] of flow.updated) {
    if (isShared(variable))
      reporter.error(at, variableProblems.race(variable.name, suggestReduction(module.useOf.get(at)!), who));
  }

  // A race on an object is found when the replicas merge, but nothing watches a typed array.
  for (const element of flow.memberUpdates) {
    const array = module.useOf.get(element.object);
    const index = module.useOf.get(element.property)?.variable;
    const fixed = t.isNumericLiteral(element.property) || (index && isShared(index) && !flow.written.has(index));
    if (!array || !fixed || !isShared(array.variable) || !holdsTypedArray(array.variable)) continue;
    reporter.error(element, variableProblems.race(generate(element).code, suggestReduction(array), who));
  }
}

function holdsTypedArray(variable: Variable): boolean {
  const node = variable.binding?.path.node;
  const made = t.isVariableDeclarator(node) && t.isNewExpression(node.init) ? node.init.callee : undefined;
  return !isMutable(variable) && t.isIdentifier(made) && /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(made.name);
}
