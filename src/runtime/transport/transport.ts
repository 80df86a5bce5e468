// How nodes reach each other. Messages between two nodes arrive whole and in order.

export interface TransportListener {
  message(from: number, bytes: Uint8Array): void;
  /** The node has died or cannot be reached. `how` completes the sentence "node N …". */
  lost(node: number, how: string): void;
}

export interface Transport {
  send(to: number, bytes: Uint8Array): void;
  /** Ends the job on the other nodes. */
  close(): void;
}
