// Values that cannot travel. Another thread gets a stand-in, so that only a real use of the value is an error.

/** The thread-bound values of this thread by id: the primary's replica and the home replica give each other the real thing. */
export const threadBound = new Map<number, unknown>();

const traps = Object.getOwnPropertyNames(Reflect);

export function standIn(callable: boolean, touched: () => never): object {
  // `console.log` looks behind a proxy.
  const target = Object.assign(callable ? function () {} : {}, { [Symbol.for('nodejs.util.inspect.custom')]: touched });
  return new Proxy(target, Object.fromEntries(traps.map((trap) => [trap, touched])));
}
