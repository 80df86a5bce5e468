/** Has `performance.now()` count from another process's start. */
export function adoptTimeOrigin(origin: number): void {
  const [offset, now] = [performance.timeOrigin - origin, performance.now.bind(performance)];
  Object.defineProperties(performance, { now: { value: () => now() + offset }, timeOrigin: { value: origin } });
}

/** Milliseconds since 1970, finer than a microsecond, and comparable between threads. */
export function wallClock(): number {
  return performance.timeOrigin + performance.now();
}
