// In what order a piece of code reads and writes variables, followed through calls to the module's own functions.
import * as t from '@babel/types';
import { childrenOf, functionOf, isMutable, staticKey, type Variable } from '../variables.js';
import type { Module } from './collect.js';
import { has } from './construct.js';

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
  /** The calls of functions that are not known, and for each variable, how many come after its write. */
  unknownCalls: number;
  covered: Map<Variable, number>;
  /** Whether it takes a lock, after which nothing counts as unguarded. */
  locks: boolean;
}

const guards = ['critical', 'atomic', 'ordered', 'single', 'master'] as const;
const pureGlobals = new Set(['Math', 'Number', 'BigInt', 'isNaN', 'isFinite']);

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

class Walker {
  private readonly flow: Flow = {
    exposed: new Set(),
    written: new Set(),
    unguarded: new Set(),
    definite: new Set(),
    alwaysRead: new Set(),
    updated: new Map(),
    alwaysWritten: new Map(),
    memberUpdates: [],
    calls: false,
    unknownCalls: 0,
    covered: new Map(),
    locks: false,
  };
  /** The variables written on every path to here, with the count of unknown calls at the time. `trail` is their order. */
  private readonly definite = new Map<Variable, number>();
  private readonly trail: Variable[] = [];
  /** For a function: the variables written before every `return` so far. */
  private atReturns: Set<Variable> | undefined;
  private conditions = 0;
  private guarded = 0;
  /** Whether a jump may have skipped this place, and whether one certainly has. */
  private jumped = false;
  private dead = false;
  /** Whether a jump may have left the innermost loop or switch for somewhere further. */
  private escapes = false;

  constructor(
    private readonly flows: Flows,
    private readonly holders: Set<t.Node> | undefined,
    private readonly fn?: t.Function,
  ) {}

  finish(): Flow {
    if (!this.dead) this.noteReturn();
    this.flow.definite = this.atReturns ?? new Set();
    this.undo(0);
    return this.flow;
  }

  private get certain(): boolean {
    return this.conditions === 0 && !this.jumped && !this.flow.locks;
  }

  /** A summary leaves out what no caller can see or change. */
  private tracks(variable: Variable): boolean {
    return !this.fn || (variable.owner !== this.fn && isMutable(variable));
  }

  private read(variable: Variable, always = true): void {
    if (this.definite.has(variable) || !this.tracks(variable)) return;
    this.flow.exposed.add(variable);
    if (always && this.certain) this.flow.alwaysRead.add(variable);
  }

  private write(variable: Variable, at: t.Node): void {
    const { flow } = this;
    if (!this.tracks(variable)) return;
    flow.written.add(variable);
    if (this.guarded === 0 && !flow.locks) flow.unguarded.add(variable);
    if (this.certain) {
      flow.alwaysWritten.set(variable, at);
      if (flow.alwaysRead.has(variable) && !flow.updated.has(variable)) flow.updated.set(variable, at);
    }
    this.define(variable);
  }

  private define(variable: Variable): void {
    if (this.definite.has(variable)) return;
    this.definite.set(variable, this.flow.unknownCalls);
    this.trail.push(variable);
  }

  /** Forgets the writes since the trail had that length, and returns their variables. */
  private undo(length: number): Variable[] {
    const { covered, unknownCalls } = this.flow;
    return this.trail.splice(length).filter((variable) => {
      const since = this.definite.get(variable);
      if (since !== undefined && since < unknownCalls)
        covered.set(variable, (covered.get(variable) ?? 0) + unknownCalls - since);
      return this.definite.delete(variable);
    });
  }

  /** Walks code that may not run. Returns what it writes if it does, or undefined if it then jumps away. */
  maybe(walk: () => void): Variable[] | undefined {
    const { dead } = this;
    const { length } = this.trail;
    this.conditions++;
    walk();
    this.conditions--;
    const written = this.undo(length);
    const reachesEnd = !this.dead;
    this.dead = dead;
    return reachesEnd ? written : undefined;
  }

  private either(first: t.Node, second: t.Node | null | undefined): void {
    const a = this.maybe(() => this.walk(first));
    const b = this.maybe(() => this.walk(second));
    const other = new Set(b ?? a);
    for (const variable of a ?? b ?? []) if (other.has(variable)) this.define(variable);
  }

  private noteReturn(): void {
    this.atReturns = new Set(
      [...(this.atReturns ?? this.definite.keys())].filter((variable) => this.definite.has(variable)),
    );
  }

  assign(target: t.Node): void {
    const use = this.flows.module.useOf.get(target);
    if (use) {
      if (use.write) this.write(use.variable, target);
    } else if (t.isAssignmentPattern(target)) {
      this.maybe(() => this.walk(target.right));
      this.assign(target.left);
    } else if (t.isObjectProperty(target)) {
      if (target.computed) this.walk(target.key);
      this.assign(target.value);
    } else if (t.isMemberExpression(target)) {
      this.walk(target);
    } else {
      for (const child of childrenOf(target)) this.assign(child);
    }
  }

  walk(node: t.Node | null | undefined): void {
    if (!node) return;
    const { useOf, constructs } = this.flows.module;
    // A construct inside a loop may come before any part of the loop.
    if (t.isLoop(node) && this.holders?.has(node)) this.definite.clear();
    switch (node.type) {
      case 'Identifier':
        if (useOf.get(node)?.read) this.read(useOf.get(node)!.variable);
        return;
      case 'AssignmentExpression':
      case 'UpdateExpression':
        return this.assignment(node);
      case 'VariableDeclarator':
        this.walk(node.init);
        return this.assign(node.id);
      case 'IfStatement':
      case 'ConditionalExpression':
        this.walk(node.test);
        return this.either(node.consequent, node.alternate);
      case 'LogicalExpression':
        this.walk(node.left);
        return void this.maybe(() => this.walk(node.right));
      case 'ForStatement':
        this.walk(node.init);
        if (this.holders?.has(node)) this.definite.clear();
        this.walk(node.test);
        return this.loop(() => this.walk(node.body), node.update);
      case 'WhileStatement':
        this.walk(node.test);
        return this.loop(() => this.walk(node.body));
      case 'DoWhileStatement':
        return this.doWhile(node);
      case 'ForInStatement':
      case 'ForOfStatement':
        this.walk(node.right);
        return this.loop(() => {
          this.assign(node.left);
          this.walk(node.body);
        });
      case 'SwitchStatement':
        this.walk(node.discriminant);
        return this.contained(() => node.cases.forEach((each) => this.maybe(() => this.children(each))));
      case 'TryStatement':
        this.maybe(() => this.walk(node.block));
        this.maybe(() => this.walk(node.handler));
        return this.walk(node.finalizer);
      case 'LabeledStatement':
        return t.isLoop(node.body) ? this.walk(node.body) : void this.maybe(() => this.walk(node.body));
      case 'OptionalCallExpression':
      case 'OptionalMemberExpression':
        return void this.maybe(() => (t.isOptionalCallExpression(node) ? this.call(node) : this.children(node)));
      case 'CallExpression':
      case 'NewExpression':
        return this.call(node);
      case 'ReturnStatement':
      case 'ThrowStatement':
      case 'BreakStatement':
      case 'ContinueStatement':
        this.children(node);
        if (t.isReturnStatement(node) && this.fn) this.noteReturn();
        this.dead = true;
        this.escapes ||= t.isReturnStatement(node) || ('label' in node && Boolean(node.label));
        this.jumped ||= !t.isThrowStatement(node);
        return;
    }
    if (t.isFunction(node)) return this.closure(node);
    const construct = constructs.get(node);
    if (!construct) return this.children(node);

    // Serially a construct is just its statement. But of a team, only a region's own threads all run it.
    const guard = guards.some((leaf) => has(construct, leaf)) ? 1 : 0;
    const partial = guard === 1 || !(has(construct, 'parallel') || construct.directive.leaves[0] === 'simd') ? 1 : 0;
    if (this.holders) this.definite.clear();
    this.guarded += guard;
    this.conditions += partial;
    this.children(node);
    this.guarded -= guard;
    this.conditions -= partial;
    if (this.holders) this.definite.clear();
  }

  private children(node: t.Node): void {
    for (const child of childrenOf(node)) this.walk(child);
  }

  /** Walks a statement that plain `break` and `continue` stay inside. */
  private contained(walk: () => void): void {
    const { jumped } = this;
    walk();
    this.jumped = jumped || this.escapes;
  }

  private loop(body: () => void, update?: t.Node | null): void {
    this.contained(() => {
      this.maybe(body);
      this.maybe(() => this.walk(update));
    });
  }

  private doWhile({ body, test }: t.DoWhileStatement): void {
    this.contained(() => {
      this.jumped = false;
      const written = this.maybe(() => this.walk(body));
      if (!this.jumped) for (const variable of written ?? []) this.define(variable);
      this.maybe(() => this.walk(test));
    });
  }

  private assignment(node: t.AssignmentExpression | t.UpdateExpression): void {
    const [target, value] = t.isUpdateExpression(node) ? [node.argument, undefined] : [node.left, node.right];
    const member = t.isMemberExpression(target);
    if (member || node.operator !== '=') this.walk(target);
    if (member && this.certain && node.operator !== '=' && !isLogical(node.operator))
      this.flow.memberUpdates.push(target);
    const store = (): void => {
      this.walk(value);
      if (!member) this.assign(target);
    };
    if (isLogical(node.operator)) this.maybe(store);
    else store();
  }

  private call(node: t.CallExpression | t.NewExpression | t.OptionalCallExpression): void {
    const { flow } = this;
    const { useOf } = this.flows.module;
    const { callee } = node;
    this.children(node);
    const root = useOf.get(t.isMemberExpression(callee) ? callee.object : callee)?.variable;
    if (root && !root.binding && pureGlobals.has(root.name)) return;

    flow.calls = true;
    const name = t.isMemberExpression(callee) ? staticKey(callee.property, callee.computed) : root?.name;
    const fn = root && t.isIdentifier(callee) ? functionOf(root) : undefined;
    const summary = fn && !fn.generator && !fn.async && !this.holders ? this.flows.summary(fn) : undefined;
    if (summary) return this.merge(summary, true);
    flow.unknownCalls++;
    if (name && /^omp_(set|test)_(nest_)?lock$|^(lock|acquire)/i.test(name)) flow.locks = true;
  }

  /** A function that is made here may be called at any later time, or never. */
  private closure(fn: t.Function): void {
    if (t.isMethod(fn) && fn.computed) this.walk(fn.key);
    const summary = this.holders ? undefined : this.flows.summary(fn);
    if (summary) this.maybe(() => this.merge(summary, false));
    else if (!this.holders) this.flow.unknownCalls++;
  }

  private merge(callee: Flow, called: boolean): void {
    const { flow } = this;
    for (const variable of callee.exposed) this.read(variable, callee.alwaysRead.has(variable));
    if (called && callee.unknownCalls > 0) {
      flow.unknownCalls++;
      for (const [variable, count] of callee.covered) {
        if (count === callee.unknownCalls && !this.definite.has(variable))
          flow.covered.set(variable, (flow.covered.get(variable) ?? 0) + 1);
      }
    }
    for (const variable of callee.written) {
      if (callee.alwaysWritten.has(variable)) this.write(variable, callee.alwaysWritten.get(variable)!);
      if (!this.tracks(variable)) continue;
      flow.written.add(variable);
      if (callee.unguarded.has(variable) && this.guarded === 0 && !flow.locks) flow.unguarded.add(variable);
      if (callee.definite.has(variable)) this.define(variable);
    }
    flow.locks ||= called && callee.locks;
  }
}

function isLogical(operator: string): boolean {
  return operator === '&&=' || operator === '||=' || operator === '??=';
}
