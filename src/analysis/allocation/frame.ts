// Where in the module the walk is, and the variables that it can see from there.
import type { Binding } from '@babel/traverse';
import type * as t from '@babel/types';
import type { Directive } from '../../parser/directive.js';
import { type Cell, cell, Fate, Kind, type Value } from './graph.js';
import type { Names } from './names.js';

export interface Candidate {
  node: t.Expression;
  kind: 'constructor' | 'result';
  value: Cell;
  inRegion: boolean;
  isFresh?: () => boolean;
}

/** What the walk over one module reads and gathers. */
export interface Unit {
  names: Names;
  directives: Map<t.BlockStatement, Directive>;
  /** Globals go by name. */
  variables: Map<Binding | string, Cell>;
  /** The frame of each node that opens a scope. */
  owners: Map<t.Node, Frame>;
  /** The values of assignments and of directives' operands, for the directives that refer to them. */
  values: Map<t.Node, Value>;
  candidates: Candidate[];
}

/** Code that may travel on its own, with what it captures: the module, a function, a class or a region. */
export interface Frame {
  unit: Unit;
  parent?: Frame;
  captures: Set<Cell>;
  inRegion: boolean;
  /** What `this` is, and the function and the frame that `this`, `arguments`, `super()` and `new.target` belong to. */
  home: { self: Cell; callee: Cell; owner?: Frame };
  returned?: Cell;
  /** A private name has one cell for all objects, which no code outside the class can reach. */
  privates: Map<string, Cell>;
}

export function enter(parent: Frame, node: t.Node): Frame {
  const frame = { ...parent, parent, captures: new Set<Cell>() };
  parent.unit.owners.set(node, frame);
  return frame;
}

/** Notes that the frames between here and the variable's owner capture it. */
export function capture(variable: Cell, frame: Frame, owner: Frame | undefined): Cell {
  for (let at: Frame | undefined = frame; at && at !== owner; at = at.parent) at.captures.add(variable);
  return variable;
}

export function variableOf(unit: Unit, binding: Binding | string): Cell {
  let variable = unit.variables.get(binding);
  if (!variable) {
    const exposed = typeof binding === 'string' || binding.kind === 'module' || unit.names.dynamic;
    unit.variables.set(binding, (variable = cell(exposed ? Kind.Foreign | Fate.Escaped : 0)));
  }
  return variable;
}

export function useVariable(node: t.Identifier, frame: Frame): Cell {
  const binding = frame.unit.names.bindings.get(node);
  if (!binding) return variableOf(frame.unit, node.name);
  return capture(variableOf(frame.unit, binding), frame, frame.unit.owners.get(binding.scope.block));
}
