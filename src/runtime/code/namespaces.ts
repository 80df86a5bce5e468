// The namespace object of a compiled module, used as a value. Its replica reads the same cells as imports by name do.
import { importCell, type Cell } from './cells.js';

export function cellsOf(namespace: object, names: string[]): Cell[] {
  return names.map((name) => importCell(name, () => Reflect.get(namespace, name) as unknown));
}

export function makeNamespace(names: string[], cells: Cell[]): object {
  const namespace = Object.create(null, { [Symbol.toStringTag]: { value: 'Module' } }) as object;
  names.forEach((name, at) =>
    Object.defineProperty(namespace, name, { enumerable: true, get: () => cells[at]!.value }),
  );
  return Object.freeze(namespace);
}
