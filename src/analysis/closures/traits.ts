// What the runtime must know of a closure's code without reading it.
import * as t from '@babel/types';
import type { Code } from '../../runtime/code/unit.js';
import { childrenOf } from '../../babel.js';
import { isMutable, someNode, staticKey } from '../variables.js';
import { isCell, type Closure } from './captures.js';
import { isBuiltin, isGlobalObject } from './globals.js';
import type { Closures } from './index.js';
import {
  canFollow,
  isDeepMutator,
  isMember,
  isMutator,
  keyOf,
  reflectionOf,
  resizers,
  type Call,
  type Member,
} from './mutations.js';

export type Traits = Pick<Code, 'builtins' | 'names' | 'updates' | 'constants' | 'opaque'>;

/** Threads that apply one of these and agree have the result that taking turns would give. */
const idempotent = new Set(['|=', '&=', '||=', '&&=', '??=']);
const plainValues = new Set(['undefined', 'NaN', 'Infinity']);

export function traitsOf(closure: Closure, facts: Closures, isRuntime: (name: string) => boolean): Traits {
  const { captured } = facts;
  const builtins = new Set<string>();
  const names = new Set<string>();
  const updates = new Set<string>();
  const constants = new Set<number | string>();
  let opaque = false;

  /** The name under which the runtime knows a place. */
  function placeOf(node: t.Node): string | undefined {
    const mention = facts.mentions.get(node);
    if (mention && isCell(mention.capture)) return captured.has(mention.capture) ? mention.capture.name : undefined;
    if (!isMember(node)) return undefined;
    return t.isPrivateName(node.property) ? `#${node.property.id.name}` : (keyOf(node) ?? '[]');
  }

  /** Whether the value is arithmetic on something that passes the test, be it by way of a constant. */
  function derives(value: t.Node | undefined, test: (node: t.Node) => boolean): boolean {
    const initialiser = (node: t.Node): t.Node | undefined => {
      const variable = facts.useOf.get(node)?.variable;
      const declaration = variable?.binding?.path.node;
      return t.isVariableDeclarator(declaration) && !isMutable(variable!) ? (declaration.init ?? undefined) : undefined;
    };
    const reads = (node: t.Node): boolean =>
      test(node) || (initialiser(node) !== undefined && someNode(initialiser(node)!, test));
    const isArithmetic = (node: t.Node): boolean =>
      (t.isBinaryExpression(node) || t.isTemplateLiteral(node)) && someNode(node, reads);
    return value !== undefined && someNode(initialiser(value) ?? value, isArithmetic);
  }

  function noteStore(place: string | undefined, value: t.Node | undefined, readsBack: (node: t.Node) => boolean): void {
    if (place === undefined) return;
    if (derives(value, readsBack)) updates.add(place);
    else if (place === '[]' && (t.isNumericLiteral(value) || t.isStringLiteral(value))) constants.add(value.value);
  }

  function noteMember(node: Member, parent: t.Node, grandparent: t.Node | undefined): void {
    const key = keyOf(node);
    const called = (t.isCallExpression(parent) || t.isOptionalCallExpression(parent)) && parent.callee === node;
    const owner = facts.useOf.get(node.object)?.variable;
    if (owner && (isRuntime(owner.name) || (!owner.binding && isBuiltin(owner.name)))) {
      opaque ||= !called && reflectionOf(node, facts) !== undefined;
      return;
    }
    if (key !== undefined) names.add(key);
    const assigned = t.isAssignmentExpression(parent) && parent.left === node;
    if (!called) opaque ||= isMutator(key) && !assigned;
    else if (isMutator(key) || key === undefined) opaque ||= !canFollow(parent as Call, grandparent);
    opaque ||= called && isDeepMutator(key);
    if (called && resizers.has(key ?? '')) updates.add('push');
    if (called && key === 'set') {
      const isGet = (each: t.Node): boolean =>
        isMember(each) && keyOf(each) === 'get' && t.isNodesEquivalent(each.object, node.object);
      noteStore('[]', (parent as Call).arguments[1], isGet);
    }
  }

  function noteBuiltin(node: t.Identifier, parent: t.Node): void {
    const variable = facts.useOf.get(node)?.variable;
    if (!variable || variable.binding || !isBuiltin(node.name) || plainValues.has(node.name)) return;
    const key = isMember(parent) && parent.object === node ? keyOf(parent) : undefined;
    if (isGlobalObject(node.name)) return void (key && isBuiltin(key) && builtins.add(key));
    builtins.add(node.name);
    if (key !== undefined && key !== 'prototype' && !key.includes('.')) builtins.add(`${node.name}.${key}`);
    if (key === undefined && node.name === 'Math') builtins.add('Math.*');
    const called = t.isCallExpression(parent) || t.isNewExpression(parent) || t.isBinaryExpression(parent);
    opaque ||= key === undefined && (node.name === 'Reflect' || (node.name === 'Object' && !called));
  }

  function visit(node: t.Node, parent: t.Node, grandparent: t.Node | undefined): void {
    if (isMember(node)) {
      noteMember(node, parent, grandparent);
    } else if (t.isIdentifier(node)) {
      noteBuiltin(node, parent);
    } else if (
      t.isUpdateExpression(node) ||
      (t.isAssignmentExpression(node) && node.operator !== '=' && !idempotent.has(node.operator))
    ) {
      const place = placeOf(t.isUpdateExpression(node) ? node.argument : node.left);
      if (place !== undefined) updates.add(place);
    } else if (t.isAssignmentExpression(node, { operator: '=' })) {
      noteStore(placeOf(node.left), node.right, (each) => t.isNodesEquivalent(each, node.left));
    } else if (t.isClassProperty(node) || (t.isObjectProperty(node) && t.isObjectPattern(parent))) {
      const key = staticKey(node.key, node.computed);
      if (key !== undefined && !isRuntime(key)) names.add(key);
      opaque ||= t.isObjectProperty(node) && isMutator(key);
    }
    for (const child of childrenOf(node)) visit(child, node, parent);
  }
  visit(closure.path.node, closure.path.parent, undefined);

  const list = <Item>(items: Set<Item>): Item[] | undefined => (items.size > 0 ? [...items] : undefined);
  return {
    builtins: list(builtins),
    names: list(names),
    updates: list(updates),
    constants: list(constants),
    opaque: opaque || undefined,
  };
}
