// In what order a piece of code reads and writes variables, followed through calls to the module's own functions.
import type * as t from '@babel/types';
import type { Variable } from '../variables.js';
import type { Module } from './collect.js';
import { Walker } from './walker.js';

export interface Flow {
  /** May be read before the code has written them. */
  exposed: Set<Variable>;
  /** May be written. */
  written: Set<Variable>;
  /** May be written outside `critical` and its like. */
  unguarded: Set<Variable>;
  /** Are written by the end, on every path. */
  definite: Set<Variable>;
  /** Are always read before they are written, unguarded. */
  alwaysRead: Set<Variable>;
  /** Are always read and then written, unguarded, with the place of the write. */
  updated: Map<Variable, t.Node>;
  /** Are always written, unguarded. */
  alwaysWritten: Map<Variable, t.Node>;
  /** The updates of properties and elements that always happen, unguarded. */
  memberUpdates: t.MemberExpression[];
  /** Whether it calls anything but built-in arithmetic. */
  calls: boolean;
  /** The module's functions that it calls itself. */
  callees: Set<t.Node>;
  /** The calls of functions that are not known, and for each variable, how many come after its write. */
  unknownCalls: number;
  covered: Map<Variable, number>;
  /** Whether it may take a lock, or build one from `flush` and `atomic`. After that no race is certain. */
  locks: boolean;
}

const MAX_CALL_DEPTH = 24;

export class Flows {
  private readonly summaries = new Map<t.Function, Flow | undefined>();
  private depth = 0;

  constructor(readonly module: Module) {}

  /** The flow of code that takes one of these paths, after assigning to `targets`. */
  of(paths: t.Node[], targets: t.Node[] = []): Flow {
    const walker = new Walker(this, undefined);
    for (const target of targets) walker.assign(target);
    if (paths.length === 1) walker.walk(paths[0]);
    else for (const path of paths) walker.maybe(() => walker.walk(path));
    return walker.finish();
  }

  /** Undefined while the function's own summary is being worked out, and at the end of a very long chain of calls. */
  summary(fn: t.Function): Flow | undefined {
    if (!this.summaries.has(fn) && this.depth < MAX_CALL_DEPTH) {
      this.summaries.set(fn, undefined);
      this.depth++;
      const walker = new Walker(this, undefined, fn);
      for (const parameter of fn.params) walker.assign(parameter);
      walker.walk(fn.body);
      this.depth--;
      this.summaries.set(fn, walker.finish());
    }
    return this.summaries.get(fn);
  }

  /** The variables that a function may read when the last to write them was a construct. `holders` contain one. */
  liveAfterConstructs(body: t.Node, holders: Set<t.Node>): Set<Variable> {
    const walker = new Walker(this, holders);
    walker.walk(body);
    return walker.finish().exposed;
  }
}
