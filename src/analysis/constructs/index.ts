// The facts about a module's constructs.
import type { Reporter } from '../../diagnostics/diagnostic.js';
import type { ParsedSource } from '../../parser/directive.js';
import { findAtomicPlace } from './atomics.js';
import { resolveName } from './clause-names.js';
import { collect, type Module } from './collect.js';
import { has } from './construct.js';
import type { Context } from './environment.js';
import { Flows } from './flow.js';
import { checkInvariants } from './invariants.js';
import { Lifetimes } from './lifetimes.js';
import { findLevels } from './loops.js';
import { findPrivates } from './sharing.js';
import { checkJumps, checkNesting } from './structure.js';

export function analyseConstructs(parsed: ParsedSource, reporter: Reporter): Module {
  const module = collect(parsed);
  const constructs = [...module.constructs.values()];
  const regions = constructs.filter((construct) => has(construct, 'parallel'));
  const flows = new Flows(module);
  const context: Context = {
    module,
    flows,
    reporter,
    lifetimes: new Lifetimes(module, flows),
    threadprivate: new Set(),
    declarations: constructs.filter((construct) => has(construct, 'declare reduction')),
    forking: new Set(regions.map(({ activation }) => activation)),
    privatisedNames: new Set(
      regions
        .flatMap(({ directive: { clauses } }) => [
          ...clauses.private,
          ...clauses.firstprivate,
          ...clauses.reduction.map(({ variable }) => variable),
        ])
        .map(({ name }) => name),
    ),
  };

  for (const construct of constructs) {
    checkNesting(construct, reporter);
    if (has(construct, 'atomic')) findAtomicPlace(construct, reporter);
    for (const name of construct.directive.variables) {
      const variable = resolveName(name, construct.directive.leaves[0]!, construct, module, reporter);
      if (!variable || !has(construct, 'threadprivate')) continue;
      context.threadprivate.add(variable);
      construct.listed.push({ variable, deep: true });
    }
  }
  if (reporter.failed) return module;

  for (const construct of constructs) {
    if (!has(construct, 'for') && !has(construct, 'simd')) continue;
    findLevels(construct, module, reporter);
    checkInvariants(construct, module, reporter);
  }
  checkJumps(module, reporter);
  if (reporter.failed) return module;

  const withData = ['parallel', 'for', 'simd', 'sections', 'single'] as const;
  for (const construct of constructs)
    if (withData.some((leaf) => has(construct, leaf))) findPrivates(construct, context);
  return module;
}
