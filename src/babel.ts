// Babel's packages are CommonJS. Node gives their `module.exports` as the default import, and bundlers its `default`.
import generator from '@babel/generator';
import templates from '@babel/template';
import traversal from '@babel/traverse';
import * as t from '@babel/types';

function unwrap<Export extends object>(imported: Export): Export {
  return typeof imported === 'function' ? imported : (Reflect.get(imported, 'default') as Export);
}

export const generate = unwrap(generator);
export const template = unwrap(templates);
export const traverse = unwrap(traversal);

/** The child nodes, in the order in which Babel visits them. */
export function childrenOf(node: t.Node): t.Node[] {
  const children: t.Node[] = [];
  for (const key of t.VISITOR_KEYS[node.type] ?? []) {
    const child = Reflect.get(node, key) as t.Node | (t.Node | null)[] | null | undefined;
    for (const each of Array.isArray(child) ? child : [child]) if (each) children.push(each);
  }
  return children;
}
