// Finds the constructs, and what lies inside each.
import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';
import type { ParsedSource } from '../../parser/directive.js';
import { activationOf, resolveVariables, type Variables } from '../variables.js';
import type { Construct } from './construct.js';

export interface Module extends Variables {
  /** Outer ones come before inner ones. */
  constructs: Map<t.Node, Construct>;
  /** The jumps, and other things that a construct must not hold, with the innermost construct of their function. */
  hazards: { path: NodePath; construct: Construct }[];
}

const hazardTypes = new Set([
  'BreakStatement',
  'ContinueStatement',
  'ReturnStatement',
  'AwaitExpression',
  'YieldExpression',
  'WithStatement',
]);

export function collect({ ast, directives }: ParsedSource): Module {
  const constructs = new Map<t.Node, Construct>();
  const hazards: Module['hazards'] = [];

  /** The constructs whose body holds the path, innermost first. */
  function* around(path: NodePath): Generator<Construct> {
    for (let child = path; child.parentPath; child = child.parentPath) {
      const construct = constructs.get(child.parent);
      if (construct?.body === child.node) yield construct;
    }
  }

  function innermost(path: NodePath): Construct | undefined {
    const [construct] = around(path);
    return construct?.activation === activationOf(path).node ? construct : undefined;
  }

  const variables = resolveVariables(ast, (path) => {
    const directive = directives.get(path.node as t.BlockStatement);
    if (directive && path.isBlockStatement()) {
      constructs.set(path.node, {
        directive,
        path,
        body: directive.governs ? path.node.body.at(-1) : undefined,
        activation: activationOf(path).node,
        parent: innermost(path),
        uses: [],
        hoisted: [],
        levels: [],
        headerPrivates: [],
        privates: [],
        locals: [],
        listed: [],
      });
    } else if (path.isVariableDeclaration({ kind: 'var' })) {
      innermost(path)?.hoisted.push(path);
    } else if (
      hazardTypes.has(path.type) ||
      path.isForOfStatement({ await: true }) ||
      (path.key === 'callee' && path.isIdentifier({ name: 'eval' }))
    ) {
      const construct = innermost(path);
      if (construct) hazards.push({ path, construct });
    }
  });
  for (const use of variables.uses) for (const construct of around(use.path)) construct.uses.push(use);
  return { ...variables, constructs, hazards };
}
