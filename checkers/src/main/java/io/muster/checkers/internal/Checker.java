package io.muster.checkers.internal;

import com.google.protobuf.Message;
import io.muster.proto.Checkpoint;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Receipt;

/** Follows one group's history, and reports where it breaks one guarantee. */
interface Checker {
  void entry(Entry entry);

  /** Takes a receipt that was shown outside the chain. */
  default void saw(Receipt receipt) {}

  default void saw(Event event) {}

  default void saw(String client, Job job) {}

  default void saw(Checkpoint checkpoint) {}

  /** Takes what the service gave a member, as of the latest entry. */
  default void shown(String did, long nowMs, Message answer) {}

  default void explained(String did, long nowMs, String jobId, String explanation) {}

  /** Reports what is still outstanding when the history ends. */
  default void finish(long nowMs) {}
}
