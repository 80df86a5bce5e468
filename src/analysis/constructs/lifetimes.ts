// Who else may see a variable: code after a construct, and functions called from inside one.
import * as t from '@babel/types';
import {
  activationOf,
  functionOf,
  isCallee,
  isMutable,
  isWithin,
  staticKey,
  type Use,
  type Variable,
} from '../variables.js';
import type { Module } from './collect.js';
import type { Construct } from './construct.js';
import type { Flow, Flows } from './flow.js';

export class Lifetimes {
  private readonly holders = new Set<t.Node>();
  private readonly live = new Map<t.Node, Set<Variable>>();
  private readonly byActivation = new Map<Variable, Map<t.Node, Use[]>>();
  private readonly indirect = new Map<Variable, t.Node[]>();

  constructor(
    private readonly module: Module,
    private readonly flows: Flows,
  ) {
    for (const { path } of module.constructs.values()) {
      for (
        let outer = path.parentPath as typeof path.parentPath | null;
        outer && !this.holders.has(outer.node);
        outer = outer.parentPath
      ) {
        this.holders.add(outer.node);
      }
    }
  }

  private users(variable: Variable): Map<t.Node, Use[]> {
    let users = this.byActivation.get(variable);
    if (!users) {
      this.byActivation.set(variable, (users = new Map()));
      for (const use of variable.uses) {
        const { node } = activationOf(use.path);
        if (users.has(node)) users.get(node)!.push(use);
        else if (!use.declares) users.set(node, [use]);
      }
    }
    return users;
  }

  /** Whether a function that the construct neither contains nor is written in uses the variable. */
  usedElsewhere(variable: Variable, construct: Construct): boolean {
    if (variable.exported || !variable.binding) return true;
    for (const [activation, [use]] of this.users(variable)) {
      // The variable's own function is waiting for the construct to end.
      if (activation !== construct.activation && activation !== variable.owner && !isWithin(use!.path, construct.body!))
        return true;
    }
    return false;
  }

  /** Whether the value that the construct leaves in the variable may be read. */
  isLive(variable: Variable, construct: Construct): boolean {
    const { activation } = construct;
    if (variable.owner !== activation || this.usedElsewhere(variable, construct)) return true;
    let live = this.live.get(activation);
    if (!live) {
      live = this.flows.liveAfterConstructs(t.isFunction(activation) ? activation.body : activation, this.holders);
      this.live.set(activation, live);
    }
    return live.has(variable);
  }

  /** Whether the code may read the variable before writing it, if need be through a call that cannot be followed. */
  isExposed(variable: Variable, flow: Flow, construct: Construct): boolean {
    // The flow of a callee says nothing of constants, such as a scratch array.
    if (!isMutable(variable) && !flow.written.has(variable)) return true;
    if (flow.exposed.has(variable)) return true;
    if ((flow.covered.get(variable) ?? 0) >= flow.unknownCalls) return false;
    // The construct's own function reads the variable afterwards, not meanwhile.
    return variable.exported || this.indirectReaders(variable).some((reader) => reader !== construct.activation);
  }

  /** Whether a getter or the like uses the variable, which runs where the source shows no call. */
  usedWithoutCall(variable: Variable): boolean {
    return [...this.users(variable).keys()].some(
      (user) =>
        (t.isFunction(user) && user.generator) ||
        (t.isMethod(user) &&
          (/^[gs]et$/.test(user.kind) ||
            user.computed ||
            /^(toString|valueOf)$/.test(staticKey(user.key, false) ?? ''))),
    );
  }

  private indirectReaders(variable: Variable): t.Node[] {
    let readers = this.indirect.get(variable);
    if (!readers) {
      readers = [...this.users(variable)]
        .filter(([, [use]]) => this.mayReadFirst(variable, use!, new Set()))
        .map(([activation]) => activation);
      this.indirect.set(variable, readers);
    }
    return readers;
  }

  /** Whether the function around a use reads the variable first, and it or a caller that also does can be called unseen. */
  private mayReadFirst(variable: Variable, { path }: Use, visited: Set<t.Node>): boolean {
    const activation = activationOf(path);
    if (activation.isProgram() || activation.node === variable.owner) return false;
    // A recursive call is one that the flow could not follow.
    if (!activation.isFunction() || visited.has(activation.node)) return true;
    if (this.flows.summary(activation.node)?.exposed.has(variable) === false) return false;
    const name = t.isVariableDeclarator(activation.parent) ? activation.parent.id : Reflect.get(activation.node, 'id');
    const holder = name && this.module.useOf.get(name as t.Node)?.variable;
    if (
      !holder ||
      holder.exported ||
      functionOf(holder) !== activation.node ||
      activation.node.async ||
      activation.node.generator
    )
      return true;
    visited.add(activation.node);
    return holder.uses.some((use: Use) => use.read && (!isCallee(use) || this.mayReadFirst(variable, use, visited)));
  }
}
