// A shared loop is counted before it runs, so its body must not change what the count depends on.
import * as t from '@babel/types';
import { generate } from '../../babel.js';
import type { Reporter } from '../../diagnostics/diagnostic.js';
import { loopProblems } from '../../diagnostics/regions.js';
import { resizers } from '../closures/mutations.js';
import { staticKey, type Variable } from '../variables.js';
import type { Module } from './collect.js';
import type { Construct, CountedLevel } from './construct.js';
import { targetOf } from './loops.js';

function invariantsOf({ bound, counters }: CountedLevel): t.Expression[] {
  return [bound, ...counters.flatMap(({ step }) => (typeof step === 'number' ? [] : [step.amount]))];
}

function rootOf(place: t.Node, module: Module): Variable | undefined {
  return t.isMemberExpression(place) ? rootOf(place.object, module) : module.useOf.get(place)?.variable;
}

export function checkInvariants({ levels }: Construct, module: Module, reporter: Reporter): void {
  if (levels.length === 0) return;
  const changed = new Map<Variable, t.Node>();
  const resized: t.Node[] = [];
  const assigned: t.Node[] = [];
  t.traverseFast(levels.at(-1)!.loop.body, (node) => {
    const use = module.useOf.get(node);
    if (use?.write) changed.set(use.variable, node);
    const member = t.isCallExpression(node) ? node.callee : targetOf(node);
    if (!t.isMemberExpression(member)) return;
    const key = staticKey(member.property, member.computed);
    if (!key) return;
    if (t.isCallExpression(node) ? resizers.has(key) : key === 'length') resized.push(member.object);
    else if (!t.isCallExpression(node)) assigned.push(member);
  });
  const isAmong = (places: t.Node[], place: t.Node): boolean =>
    places.some((each) => t.isNodesEquivalent(each, place) && rootOf(each, module) === rootOf(place, module));
  const isResized = (array: t.Node): boolean => isAmong(resized, array);

  for (const level of levels) {
    if (level.kind === 'elements') {
      if (isResized(level.loop.right)) reporter.error(level.loop.right, loopProblems.notInvariant('length'));
      continue;
    }
    const counters = new Set(level.counters.map(({ variable }) => variable));
    for (const variable of counters) {
      if (changed.has(variable)) reporter.error(changed.get(variable)!, loopProblems.counterChanged(variable.name));
    }
    for (const invariant of invariantsOf(level)) {
      t.traverseFast(invariant, (node) => {
        const use = module.useOf.get(node);
        if (use && !use.declares && (use.write || counters.has(use.variable) || changed.has(use.variable))) {
          reporter.error(node, loopProblems.notInvariant(use.variable.name));
        } else if (
          t.isMemberExpression(node) &&
          staticKey(node.property, node.computed) === 'length' &&
          isResized(node.object)
        ) {
          reporter.error(node, loopProblems.notInvariant('length'));
        } else if (t.isMemberExpression(node) && isAmong(assigned, node)) {
          reporter.error(node, loopProblems.notInvariant(generate(node, { comments: false }).code));
        }
      });
    }
  }
}

/** Reports a counter, bound or step that a function called from the body changes. */
export function checkCallees({ levels }: Construct, written: Set<Variable>, module: Module, reporter: Reporter): void {
  const counted = levels.filter((level) => level.kind === 'counted');
  for (const { loop, counters } of counted) {
    for (const { variable } of counters)
      if (written.has(variable)) reporter.error(loop.update!, loopProblems.counterChanged(variable.name));
  }
  for (const invariant of counted.flatMap(invariantsOf)) {
    t.traverseFast(invariant, (node) => {
      const variable = module.useOf.get(node)?.variable;
      if (variable && written.has(variable)) reporter.error(node, loopProblems.notInvariant(variable.name));
    });
  }
}
