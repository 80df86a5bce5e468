// The messages that replicas send each other during a region. Each starts with the region's number and one of these.
export const enum Subject {
  /** To the primary: thread, delivery number, and the parts of each gather. */
  Parts,
  /** To everyone: the values of `copyprivate`. */
  Broadcast,
  /** To the home replica: stage, position, thread, and a Failure. */
  Failure,
  /** To the home replica: thread, and the objects that its threadprivate values retain. */
  Retained,
  /** To the home replica: a thread's statistics and trace events, as JSON. */
  Report,
}
