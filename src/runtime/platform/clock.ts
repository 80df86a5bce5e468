/** Milliseconds since 1970, finer than a microsecond, and comparable between threads. */
export function wallClock(): number {
  return performance.timeOrigin + performance.now();
}
