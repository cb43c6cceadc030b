package io.muster.server.internal.stream;

import com.google.protobuf.ByteString;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Job;
import io.muster.proto.Receipt;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.CommittedEvent;
import java.util.Optional;

/** How much of each event a stream shows. */
enum View {
  /** All that the caller may see. */
  VISIBLE,
  /** The caller's receipts and claims, and the jobs and graphs that it scheduled or held. */
  OWN,
  /** The exact bytes, which the chain hashes. */
  AUDIT;

  /** Returns the serialized event as this view shows it, if anything is left. */
  Optional<ByteString> show(CommittedEvent logged, Reader reader, String caller) {
    if (this == AUDIT) return Optional.of(logged.bytes());
    Event event = this == OWN ? own(logged.event(), caller) : logged.event();
    return reader.filter(event).map(Event::toByteString);
  }

  private static Event own(Event event, String caller) {
    Event.Builder own = event.toBuilder().clearHeartbeat().clearChanges().clearReceipts();
    for (Change change : event.getChangesList()) {
      if (concerns(change, caller)) own.addChanges(change);
    }
    for (Receipt receipt : event.getReceiptsList()) {
      if (receipt.getAuthor().equals(caller)) own.addReceipts(receipt);
    }
    return own.build();
  }

  private static boolean concerns(Change change, String caller) {
    Job job = change.getJob().getJob();
    return switch (change.getChangeCase()) {
      case JOB ->
          job.getScheduler().equals(caller)
              || job.getClaimer().equals(caller)
              || change.getJob().getFormerClaimer().equals(caller);
      case CLAIM_ENDED -> change.getClaimEnded().getClaimer().equals(caller);
      case GRAPH -> change.getGraph().getScheduler().equals(caller);
      case ARTIFACT -> change.getArtifact().getAuthor().equals(caller);
      // The caller may be the one who holds it.
      case MISSING_PARENT -> true;
      default -> false;
    };
  }
}
