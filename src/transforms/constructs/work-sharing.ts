// `for`, `sections` and `single`.
import * as t from '@babel/types';
import { has, iterationsOf, nameOf, regionOf, type Construct } from '../../analysis/constructs/construct.js';
import { expression, literal, record, statement, statements, text } from '../syntax.js';
import { loopWork, type Work } from './loop-nest.js';
import type { Lowering } from './lowering.js';
import { foldReductions, forgetAssignments, keepLast, withPrivates } from './privates.js';

export interface SharedWork extends Pick<Work, 'header' | 'finals'> {
  /** Evaluates the clauses, before the header can shadow their variables. */
  operands: t.Statement[];
  /** One thread's share, with its private copies. */
  share: t.Statement[];
}

/** Declares the variable that holds the runtime's object for a thread's passage through the construct. */
export function beginPassage(construct: Construct, passage: string, lowering: Lowering): t.Statement {
  return statement`const ${passage} = ${lowering.omp}.construct(${lowering.site(construct)}, ${text(nameOf(construct))});`;
}

export function shareWork(construct: Construct, passage: string, lowering: Lowering): SharedWork {
  const { privates, directive } = construct;
  const { schedule, ordered } = directive.clauses;
  const operands: t.Statement[] = [];
  const sections = has(construct, 'sections');
  const work = sections ? sectionWork(construct, lowering) : loopWork(construct, lowering, operands);
  const sharing = record({
    schedule: sections ? text('dynamic') : schedule && text(schedule.kind),
    chunk: schedule?.chunk && lowering.once(schedule.chunk.expression, 'chunk', operands)(),
    ordered: ordered ? literal(true) : undefined,
  });

  // The region's own reductions, too, take this loop's updates in the order of its iterations.
  const region = has(construct, 'parallel') ? undefined : regionOf(construct);
  const inherited = (region?.privates ?? []).filter(
    ({ variable }) =>
      construct.uses.some((use) => use.variable === variable) && !privates.some((own) => own.variable === variable),
  );
  const finals = keepLast(privates, 'final', lowering);
  const share = statements`
    ${foldReductions(inherited, lowering)}
    ${passage}.share(${[work.count(), ...(sharing.properties.length > 0 ? [sharing] : [])]});
    while (${passage}.next()) {
      ${forgetAssignments(privates, lowering)}
      ${work.chunk(
        () => expression`${passage}.from`,
        () => expression`${passage}.to`,
      )}
      ${keepLast(privates, 'assigned', lowering)}
      ${finals.length > 0 ? statements`if (${passage}.to === ${work.count()}) { ${finals} }` : []}
      ${foldReductions([...inherited, ...privates], lowering)}
    }`;
  return {
    operands,
    header: work.header,
    finals: work.finals,
    share: withPrivates(construct, privates, passage, share, lowering),
  };
}

/** Sections are the iterations of a loop around a switch. */
function sectionWork(construct: Construct, lowering: Lowering): Work {
  const sections = iterationsOf(construct) as t.BlockStatement[];
  const cases = sections.map(({ body }, index) => t.switchCase(literal(index), [...body, t.breakStatement()]));
  const index = lowering.names.fresh('section');
  return {
    header: [],
    finals: [],
    count: () => literal(sections.length),
    chunk: (from, to) => statements`
      for (let ${index} = ${from()}; ${index} < ${to()}; ${index}++) ${t.switchStatement(t.identifier(index), cases)}`,
  };
}

function endPassage({ directive }: Construct, passage: string): t.Statement {
  return directive.clauses.nowait ? statement`${passage}.leave();` : statement`${passage}.end();`;
}

export function lowerWorkSharing(construct: Construct, lowering: Lowering): t.Statement[] {
  const passage = lowering.handle(construct.directive.leaves[0]!);
  const { headerPrivates } = construct;
  const { operands, header, share, finals } = shareWork(construct, passage, lowering);
  const work = [...header, ...share, ...finals, ...keepLast(headerPrivates, 'final', lowering)];
  const loop = operands.length > 0 ? [t.blockStatement(work)] : work;
  return [
    ...operands,
    beginPassage(construct, passage, lowering),
    ...withPrivates(construct, headerPrivates, passage, loop, lowering),
    endPassage(construct, passage),
  ];
}

export function lowerSingle(construct: Construct, lowering: Lowering): t.Statement[] {
  const passage = lowering.handle('single');
  const body = withPrivates(construct, construct.privates, passage, [construct.body!], lowering);
  const start = [beginPassage(construct, passage, lowering), statement`if (${passage}.single()) { ${body} }`];
  if (construct.listed.length === 0) return [...start, endPassage(construct, passage)];

  // A deep copy is taken for sending too, as its owner goes on changing the original.
  const values = lowering.names.fresh('values');
  const sent = construct.listed.map(({ variable: { name }, deep }) =>
    deep ? lowering.copy(construct, name, name) : t.identifier(name),
  );
  const assignments = construct.listed.map(({ variable, deep }, index) => {
    const value = expression`${values}[${literal(index)}]`;
    return t.expressionStatement(
      lowering.assign(variable, deep ? lowering.copy(construct, variable.name, value) : value),
    );
  });
  return statements`
    ${start}
    const ${values} = ${passage}.endWith(${lowering.omp}.isPrimary() ? ${t.arrayExpression(sent)} : []);
    if (!${lowering.omp}.isPrimary()) { ${assignments} }`;
}
