// Decides which typed arrays are born in shared memory: those that `sharable` asks for, and those that a region uses
// and that no code could tell from plain ones.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import type { Directive, ListedName } from '../../parser/directive.js';
import { type Frame, type Unit, variableOf } from './frame.js';
import { type Cell, cell, Fate, flow, foreignContentTest, has, mark, solve } from './graph.js';
import { resolveNames } from './names.js';
import { call, foreign } from './operations.js';
import { execute } from './statements.js';

export interface Allocations {
  /**
   * `constructor`: `new Float64Array(anything)` or `new ArrayBuffer(n)`; `result`: any other expression that yields a
   * fresh array, which the runtime copies to shared memory. `forced` when `sharable` asks for it.
   */
  sites: Map<t.Expression, { kind: 'constructor' | 'result'; forced: boolean }>;
  /** Names listed by `sharable` that may hold a typed array from a source that the compiler cannot see. */
  unseen: ListedName[];
}

export function findAllocations(
  program: NodePath<t.Program>,
  directives: Map<t.BlockStatement, Directive>,
): Allocations {
  const sites: Allocations['sites'] = new Map();
  if (directives.size === 0) return { sites, unseen: [] };

  const names = resolveNames(program);
  const unit: Unit = { names, directives, variables: new Map(), owners: new Map(), values: new Map(), candidates: [] };
  execute(program.node, moduleFrame(unit));
  applyReductions(unit);
  const listed = applySharable(unit);
  solve();

  for (const { node, kind, value, inRegion, isFresh } of unit.candidates) {
    const forced = has(value, Fate.Forced);
    const silent = has(value, Fate.Reached) && !has(value, Fate.Escaped) && !inRegion;
    if ((forced || silent) && (isFresh?.() ?? true)) sites.set(node, { kind, forced });
  }
  const holdsForeign = foreignContentTest();
  return { sites, unseen: [...listed].filter(([, variable]) => holdsForeign(variable)).map(([name]) => name) };
}

function moduleFrame(unit: Unit): Frame {
  // CommonJS calls a module as a function, with `exports` for `this`.
  const home = { self: foreign(), callee: cell(Fate.Escaped) };
  return { unit, home, captures: new Set(), inRegion: false, privates: new Map() };
}

function listedVariable(unit: Unit, block: t.BlockStatement, { name }: ListedName): Cell {
  return variableOf(unit, unit.names.scopes.get(block)?.getBinding(name) ?? name);
}

/** The runtime passes a reduction's variable to the declared combiner and initializer, and assigns what they return. */
function applyReductions(unit: Unit): void {
  const declared = new Map<string | undefined, Cell>();
  for (const { name, combiner, initializer } of unit.directives.values()) {
    if (!combiner) continue;
    if (!declared.has(name)) declared.set(name, cell());
    for (const operand of [combiner, initializer]) flow(operand && unit.values.get(operand), declared.get(name));
  }
  for (const [block, { clauses }] of unit.directives) {
    for (const { operator, variable } of clauses.reduction) {
      const value = listedVariable(unit, block, variable);
      flow(call(declared.get(operator), [value, value]), value);
    }
  }
}

function applySharable(unit: Unit): Map<ListedName, Cell> {
  const listed = new Map<ListedName, Cell>();
  for (const [block, { leaves, variables, target }] of unit.directives) {
    if (!leaves.includes('sharable')) continue;
    for (const name of variables) listed.set(name, listedVariable(unit, block, name));
    if (!t.isExpressionStatement(target)) continue;
    const { expression } = target;
    for (const assignment of t.isSequenceExpression(expression) ? expression.expressions : [expression]) {
      mark(unit.values.get(assignment), Fate.Forced);
    }
  }
  for (const variable of listed.values()) mark(variable, Fate.Forced);
  return listed;
}
