// The names that a module uses without declaring them.
import globals from 'globals';

/** Every thread has its own. Any other global is the program's, and travels. */
const provided = new Set([...Object.keys(globals.builtin), ...Object.keys(globals.nodeBuiltin)]);

export function isBuiltin(name: string): boolean {
  return provided.has(name);
}

export function isGlobalObject(name: string): boolean {
  return name === 'globalThis' || name === 'global';
}

/** The parameters of the function that Node wraps a CommonJS module in. */
export const commonJsNames = new Set(['module', 'exports', 'require', '__filename', '__dirname']);
