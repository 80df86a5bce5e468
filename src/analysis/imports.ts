// The relative imports that a module's regions can reach.
import * as t from '@babel/types';
import type { Module } from './constructs/collect.js';
import { requiredBy } from './closures/mentions.js';
import type { Variable } from './variables.js';

/** Each specifier with the first node that names it. Follows variables to their declarations, and so calls to their callees. */
export function relativeImportsOfRegions({ constructs, useOf }: Module): Map<string, t.Node> {
  const found = new Map<string, t.Node>();
  const reached = new Set<Variable>();
  for (const { uses } of constructs.values()) for (const { variable } of uses) reached.add(variable);

  const note = (specifier: string | undefined, node: t.Node): void => {
    if (specifier?.startsWith('.') && !specifier.endsWith('.json') && !found.has(specifier)) found.set(specifier, node);
  };
  for (const { binding } of reached) {
    if (!binding) continue;
    const { node, parent } = binding.path;
    if (t.isImportDeclaration(parent)) note(parent.source.value, parent.source);
    const value = t.isVariableDeclarator(node) ? node.init : node;
    const required = t.isMemberExpression(value) ? value.object : value;
    if (required) note(requiredBy(required), required);
    if (!t.isFunction(value) && !t.isClass(value)) continue;
    t.traverseFast(value, (inner) => {
      const use = useOf.get(inner);
      if (use?.variable.binding?.scope.path.isProgram()) reached.add(use.variable);
    });
  }
  return found;
}
