// Babel's packages are CommonJS. Node gives their `module.exports` as the default import, and bundlers its `default`.
import generator from '@babel/generator';
import templates from '@babel/template';
import traversal from '@babel/traverse';

function unwrap<Export extends object>(imported: Export): Export {
  return typeof imported === 'function' ? imported : (Reflect.get(imported, 'default') as Export);
}

export const generate = unwrap(generator);
export const template = unwrap(templates);
export const traverse = unwrap(traversal);
