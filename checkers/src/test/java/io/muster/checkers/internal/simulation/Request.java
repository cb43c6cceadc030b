package io.muster.checkers.internal.simulation;

/**
 * Actions, in the notation of scenario files, and the name of the key that signs them.
 *
 * @param shiftMs how far from the true time the op is stamped on purpose, or 0 to go by its
 *     author's clock
 */
record Request(String author, String actions, long shiftMs) {
  Request(String author, String actions) {
    this(author, actions, 0);
  }
}
