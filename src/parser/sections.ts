// Divides the block of a `sections` directive at its `section` pragmas.
import { createRequire } from 'node:module';
import type babelTraverse from '@babel/traverse';
import * as t from '@babel/types';
import type { Reporter } from '../diagnostics/diagnostic.js';
import { placementProblems } from '../diagnostics/source.js';
import type { Attachment } from './attach.js';
import type { Directive } from './directive.js';
import { placed } from './fragment.js';
import { newDirective } from './grammar.js';

export function groupSections(sections: Directive, governed: t.Statement, state: Attachment): void {
  const { directives, openSections, locate } = state;
  if (!t.isBlockStatement(governed) || directives.has(governed)) {
    return state.refuse(sections, placementProblems.sectionsNeedBlock(sections.leaves.join(' ')));
  }

  const groups: { block: t.BlockStatement; statements: t.Statement[] }[] = [];
  for (const statement of governed.body) {
    if (t.isBlockStatement(statement) && openSections.delete(statement)) {
      groups.push({ block: statement, statements: [] });
    } else if (groups.length > 0) {
      groups.at(-1)!.statements.push(statement);
    } else {
      const block = placed(t.blockStatement([]), statement.loc!);
      directives.set(block, newDirective(['section'], sections.loc));
      groups.push({ block, statements: [statement] });
    }
  }

  for (const { block, statements } of groups) {
    const [first] = statements;
    if (!first) {
      state.refuse(directives.get(block)!, placementProblems.bindsToNothing('section'));
      continue;
    }
    const end = statements.at(-1)!.end!;
    const isBraced = statements.length === 1 && t.isBlockStatement(first) && !directives.has(first);
    block.body = [isBraced ? first : placed(t.blockStatement(statements), locate(first.start!, end))];
    placed(block, locate(block.start!, end));
    if (!isBraced) unbraced.add(block);
  }
  governed.body = groups.map(({ block }) => block);
}

/** The sections whose braces the parser supplied. */
const unbraced = new WeakSet<t.Statement>();

/**
 * In the source, a declaration in an unbraced section is visible to the other sections. With the braces added, a use
 * there would quietly mean another variable, so it is refused.
 */
export function checkSectionScopes(directives: Map<t.BlockStatement, Directive>, reporter: Reporter): void {
  for (const [block, { leaves }] of directives) {
    if (!leaves.includes('sections')) continue;
    const sections = (block.body.at(-1) as t.BlockStatement).body as t.BlockStatement[];
    const parts = sections.map((section) =>
      unbraced.has(section) ? (section.body[0] as t.BlockStatement).body : [section],
    );
    if (parts.length < 2 || !parts.flat().some((statement) => t.isBlockScoped(statement))) continue;

    const owners = new Map<t.Node, number>(
      parts.flatMap((part, i) => part.map((statement) => [statement, i] as const)),
    );
    const traverse = createRequire(import.meta.url)('@babel/traverse').default as typeof babelTraverse;
    traverse(t.file(t.program([t.blockStatement(parts.flat())])), {
      BlockStatement(path) {
        const ownerOf = (use: typeof path.parentPath): number | undefined =>
          owners.get(use.find(({ node }) => owners.has(node))!.node);
        for (const [name, binding] of Object.entries(path.scope.bindings)) {
          const uses = [...binding.referencePaths, ...binding.constantViolations];
          const stray = uses.find((use) => ownerOf(use) !== ownerOf(binding.path));
          if (stray) reporter.error(stray.node, placementProblems.crossesSections(name));
        }
        path.stop();
      },
    });
    traverse.cache.clear();
  }
}
