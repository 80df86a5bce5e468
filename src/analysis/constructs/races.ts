// Races that are certain: every iteration or thread updates one shared place.
import * as t from '@babel/types';
import { generate } from '../../babel.js';
import { variableProblems } from '../../diagnostics/regions.js';
import { isMutable, type Variable } from '../variables.js';
import { has, regionOf } from './construct.js';
import type { Environment } from './environment.js';
import { suggestReduction } from './reductions.js';

export function checkRaces(environment: Environment): void {
  const { construct, context, flow } = environment;
  const { module, reporter } = context;
  if (!isRunBySeveral(environment)) return;
  const isShared = (variable: Variable): boolean => isCertainlyShared(variable, environment);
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

function isRunBySeveral({ construct, region }: Environment): boolean {
  const { if: condition, numThreads } = regionOf(construct)?.directive.clauses ?? {};
  const never = condition?.expression;
  if (t.isBooleanLiteral(never, { value: false }) || t.isNumericLiteral(never, { value: 0 })) return false;
  if (t.isNumericLiteral(numThreads?.expression, { value: 1 })) return false;
  return has(construct, 'for') || (region && !has(construct, 'sections') && !has(construct, 'master'));
}

function isCertainlyShared(variable: Variable, environment: Environment): boolean {
  if (!environment.isOpen(variable) || environment.mayBePrivateInCaller(variable)) return false;
  const { owner } = variable;
  if (regionOf(environment.construct) || !owner || t.isProgram(owner)) return true;
  // Each thread may have made its own call of a function around an orphaned construct, unless the region starts there.
  return environment.context.forking.has(owner);
}

function holdsTypedArray(variable: Variable): boolean {
  const node = variable.binding?.path.node;
  const made = t.isVariableDeclarator(node) && t.isNewExpression(node.init) ? node.init.callee : undefined;
  return !isMutable(variable) && t.isIdentifier(made) && /^(Big)?(Int|Uint|Float)\d+(Clamped)?Array$/.test(made.name);
}
