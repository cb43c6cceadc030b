package io.muster.topology.internal.state;

/**
 * Ends a stream thread that runs a damaged partition. That aborts its transaction, whereas Streams,
 * told of a corrupt task, would commit the transaction for the sake of the thread's other tasks.
 */
public final class DamagedStateException extends RuntimeException {
  private static final long serialVersionUID = 1;

  DamagedStateException(int partition) {
    super("the local state of partition " + partition + " must be rebuilt");
  }
}
