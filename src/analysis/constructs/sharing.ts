// Which variables a construct makes private, by clause or because that is what the serial program means.
import * as t from '@babel/types';
import type { Reporter } from '../../diagnostics/diagnostic.js';
import { variableProblems } from '../../diagnostics/regions.js';
import { builtinOperators, type ListedName } from '../../parser/directive.js';
import { functionOf, isMutable, isWithin, type Variable } from '../variables.js';
import { findDeclaration, resolveName } from './clause-names.js';
import type { Module } from './collect.js';
import { ancestorsOf, has, isShared, iterationsOf, regionOf, type Construct, type Private } from './construct.js';
import type { Flow, Flows } from './flow.js';
import type { Lifetimes } from './lifetimes.js';
import { checkCallees, headerVariables } from './loops.js';
import { checkRaces } from './races.js';
import { checkUpdates } from './reductions.js';

export interface Context {
  module: Module;
  flows: Flows;
  lifetimes: Lifetimes;
  reporter: Reporter;
  threadprivate: Set<Variable>;
  declarations: Construct[];
  /** The names in any privatising clause of the module, which a caller of an orphaned construct may have made private. */
  privatisedNames: Set<string>;
}

/** Runs on outer constructs first. */
export function findPrivates(construct: Construct, context: Context): void {
  new Sharing(construct, context).decide();
}

class Sharing {
  private readonly flow: Flow;
  private readonly privates = new Map<Variable, Private>();
  private readonly shared = new Set<Variable>();
  private readonly header: Set<Variable>;
  private readonly region: boolean;

  constructor(
    private readonly construct: Construct,
    private readonly context: Context,
  ) {
    const { levels } = construct;
    const targets = levels.flatMap((level) => (level.kind === 'elements' ? [level.loop.left] : []));
    this.flow = context.flows.of(iterationsOf(construct), targets);
    this.header = new Set(
      levels.flatMap((level) => (level.kind === 'counted' ? headerVariables(level, context.module) : [])),
    );
    this.region = has(construct, 'parallel');
  }

  decide(): void {
    const { construct, context, flow } = this;
    this.fromClauses();
    this.fromHeader();
    if (this.region) this.fromDeclarations();
    this.fromDefault();
    if (isShared(construct)) this.fromWriteBeforeRead();
    construct.privates = [...this.privates.values()];
    if (has(construct, 'simd') && !has(construct, 'for')) return;
    checkCallees(construct, flow.written, context.module, context.reporter);
    if (isShared(construct) || (this.region && !has(construct, 'master'))) {
      checkRaces(construct, flow, (variable) => this.isRaceable(variable), context);
    }
  }

  private add(variable: Variable, start: Private['start'], last: Private['last']): Private {
    const seenByCallees = this.flow.calls && this.context.lifetimes.usedElsewhere(variable, this.construct);
    const facts = { variable, start, last, seenByCallees };
    this.privates.set(variable, facts);
    return facts;
  }

  private exposed(variable: Variable): boolean {
    return this.context.lifetimes.isExposed(variable, this.flow);
  }

  private lastIfLive(variable: Variable): Private['last'] {
    if (!this.context.lifetimes.isLive(variable, this.construct)) return 'nothing';
    return this.exposed(variable) ? 'final' : 'assigned';
  }

  private declaredInside({ binding }: Variable): boolean {
    return binding !== undefined && binding.kind !== 'var' && isWithin(binding.path, this.construct.path.node);
  }

  /** Whether each thread that meets this work-sharing construct has its own. */
  private isThreadLocal(variable: Variable): boolean {
    const { construct } = this;
    if (this.region) return false;
    const region = regionOf(construct);
    if (!region) return variable.owner === construct.activation && !t.isProgram(construct.activation);
    const privatised = region.locals.includes(variable) || region.privates.some((each) => each.variable === variable);
    return (
      privatised ||
      (variable.binding !== undefined &&
        variable.binding.kind !== 'var' &&
        isWithin(variable.binding.path, region.path.node))
    );
  }

  /** Whether it is shared by the team, and nothing so far has said otherwise. */
  private isOpen(variable: Variable): boolean {
    const { binding } = variable;
    if (this.privates.has(variable) || this.header.has(variable) || this.context.threadprivate.has(variable))
      return false;
    if (
      binding?.kind === 'var' &&
      variable.owner !== this.construct.activation &&
      isWithin(binding.path, this.construct.path.node)
    )
      return false;
    return !this.declaredInside(variable) && !this.construct.locals.includes(variable) && !this.isThreadLocal(variable);
  }

  private isRaceable(variable: Variable): boolean {
    const orphaned = !regionOf(this.construct);
    return this.isOpen(variable) && !(orphaned && this.context.privatisedNames.has(variable.name));
  }

  private resolve(name: ListedName, clause: string): Variable | undefined {
    const { module, reporter, threadprivate } = this.context;
    const variable = resolveName(name, clause, this.construct, module, reporter);
    if (!variable || clause === 'copyin' || clause === 'copyprivate') return variable;
    if (threadprivate.has(variable))
      return void reporter.error(name, variableProblems.threadprivate(name.name, clause));
    if (!this.header.has(variable)) return variable;
    if (clause === 'reduction') reporter.error(name, variableProblems.counterInClause(name.name, clause));
    return undefined;
  }

  /** Reports a variable whose value the primary would have to hand to every thread. */
  private needShared(variable: Variable, name: ListedName, clause: string): void {
    if (isShared(this.construct) && this.isThreadLocal(variable))
      this.context.reporter.error(name, variableProblems.notShared(name.name, clause));
  }

  private fromClauses(): void {
    const { construct, context } = this;
    const { clauses } = construct.directive;
    const each = (
      clause: 'shared' | 'private' | 'firstprivate' | 'lastprivate' | 'copyin' | 'copyprivate',
      use: (variable: Variable, name: ListedName) => void,
    ): void => {
      for (const name of clauses[clause]) {
        const variable = this.resolve(name, clause);
        if (variable) use(variable, name);
      }
    };
    each('shared', (variable) => this.shared.add(variable));
    each('private', (variable) => this.add(variable, this.exposed(variable) ? 'copy' : 'nothing', 'nothing'));
    each('firstprivate', (variable) => this.add(variable, 'copy', 'nothing'));
    each('lastprivate', (variable, name) => {
      this.needShared(variable, name, 'lastprivate');
      const copied = this.exposed(variable) || this.privates.has(variable);
      this.add(variable, copied ? 'copy' : 'nothing', copied ? 'final' : 'assigned');
    });
    for (const { variable: name, step } of clauses.linear) {
      const variable = this.resolve(name, 'linear');
      if (!variable) continue;
      this.needShared(variable, name, 'linear');
      this.add(variable, 'nothing', 'final').linear = step ?? null;
    }
    for (const { variable: name, operator } of clauses.reduction) this.fromReduction(name, operator);

    each('copyin', (variable, name) => {
      if (!context.threadprivate.has(variable))
        context.reporter.error(name, variableProblems.notThreadprivate(name.name));
      construct.listed.push({ variable, deep: true });
    });
    each('copyprivate', (variable, name) => {
      const owners = ancestorsOf(construct).flatMap(({ privates }) => privates);
      const deep =
        context.threadprivate.has(variable) ||
        owners.some((owner) => owner.variable === variable && owner.start === 'copy');
      if (!deep && regionOf(construct) && !this.isThreadLocal(variable))
        context.reporter.error(name, variableProblems.notPrivate(name.name));
      construct.listed.push({ variable, deep });
    });
  }

  private fromReduction(name: ListedName, operator: string): void {
    const { construct } = this;
    const { module, reporter, declarations } = this.context;
    const variable = this.resolve(name, 'reduction');
    if (!variable) return;
    const builtin = builtinOperators.some((each) => each === operator);
    const declaration = builtin ? undefined : findDeclaration(operator, construct, declarations);
    if (!builtin && !declaration) return reporter.error(name, variableProblems.unknownReduction(operator));
    // A thread's own variable will do if it only refers to a shared array, which the runtime checks.
    if (this.flow.written.has(variable)) this.needShared(variable, name, 'reduction');
    const combination = builtin ? checkUpdates(construct, variable, operator, module, reporter) : undefined;
    const facts = this.add(
      variable,
      { operator, declaration, combination, local: this.isThreadLocal(variable) },
      'nothing',
    );
    if (facts.seenByCallees && variable.binding?.kind === 'module')
      reporter.error(name, variableProblems.imported(name.name, 'reduction'));
  }

  /** A region evaluates its loop's header before it starts. Any other construct has each thread do so. */
  private fromHeader(): void {
    const { construct } = this;
    const counters = construct.levels.flatMap((level) => (level.kind === 'counted' ? level.counters : []));
    for (const variable of this.header) {
      if (this.declaredInside(variable)) continue;
      if (this.region) {
        if (counters.some((counter) => counter.variable === variable)) this.add(variable, 'nothing', 'nothing');
      } else if (!this.isThreadLocal(variable)) {
        const started = counters.some((counter) => counter.variable === variable && counter.start !== undefined);
        construct.headerPrivates.push(
          this.add(
            variable,
            started ? 'nothing' : 'value',
            this.lastIfLive(variable) === 'nothing' ? 'nothing' : 'final',
          ),
        );
        this.privates.delete(variable);
      }
    }
  }

  /** A `var` that is declared in a region is private to it, even where its function uses the name elsewhere too. */
  private fromDeclarations(): void {
    const { construct } = this;
    const inside = new Map<Variable, number>();
    for (const { variable } of construct.uses) inside.set(variable, (inside.get(variable) ?? 0) + 1);
    for (const { variable, declares } of construct.uses) {
      if (!declares || variable.binding?.kind !== 'var' || variable.owner !== construct.activation) continue;
      if (!this.isOpen(variable) || this.shared.has(variable)) continue;
      if (inside.get(variable) === variable.uses.length && !this.flow.updated.has(variable))
        construct.locals.push(variable);
      else if (!isShared(construct) || !this.flow.updated.has(variable)) {
        this.add(variable, this.exposed(variable) ? 'value' : 'nothing', this.lastIfLive(variable));
      }
    }
  }

  private fromDefault(): void {
    const { construct } = this;
    const kind = construct.directive.clauses.default;
    if (!kind || kind === 'shared') return;
    const reported = new Set<Variable>();
    for (const { variable, path } of construct.uses) {
      if (!this.isOpen(variable) || this.shared.has(variable) || reported.has(variable) || !isData(variable)) continue;
      if (kind !== 'none') {
        this.add(variable, kind === 'firstprivate' || this.exposed(variable) ? 'copy' : 'nothing', 'nothing');
      } else if (!this.privatisedWithin(variable, path.node)) {
        reported.add(variable);
        this.context.reporter.error(path.node, variableProblems.unlisted(variable.name));
      }
    }
  }

  /** Whether a use is inside an inner construct that has its own copy of the variable. */
  private privatisedWithin(variable: Variable, node: t.Node): boolean {
    const { module } = this.context;
    return module.useOf
      .get(node)!
      .path.getAncestry()
      .some((outer) => {
        const inner = module.constructs.get(outer.node);
        if (!inner || inner === this.construct) return false;
        const counted = inner.levels.some((level) => headerVariables(level, module).includes(variable));
        return counted || inner.directive.clauses.private.some(({ name }) => name === variable.name);
      });
  }

  private fromWriteBeforeRead(): void {
    const { construct, context, flow } = this;
    for (const variable of flow.unguarded) {
      if (!this.isOpen(variable) || this.shared.has(variable) || !isMutable(variable) || this.exposed(variable))
        continue;
      // A callee's variable may be out of sight from here.
      if (context.module.lookUp(construct.path.scope, variable.name) !== variable) continue;
      if (!regionOf(construct) && context.privatisedNames.has(variable.name)) continue;
      this.add(variable, 'nothing', this.lastIfLive(variable));
    }
  }
}

/** Whether `default` applies: functions, classes, imports, built-ins and literal constants are not data to share. */
function isData(variable: Variable): boolean {
  const { binding } = variable;
  if (!binding) return variable.uses.some(({ write }) => write);
  const { node } = binding.path;
  if (binding.kind === 'module' || functionOf(variable) || t.isClass(node)) return false;
  if (binding.kind !== 'const' || !t.isVariableDeclarator(node)) return true;
  return (
    !t.isLiteral(node.init) && !(t.isCallExpression(node.init) && t.isIdentifier(node.init.callee, { name: 'require' }))
  );
}
