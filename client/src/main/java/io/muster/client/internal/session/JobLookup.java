package io.muster.client.internal.session;

import io.muster.client.LoggedEvent;
import io.muster.client.internal.transport.EventReader;
import io.muster.client.internal.transport.Subscription;
import io.muster.proto.Change;
import io.muster.proto.Job;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Finds where jobs stand: by query if the connection has HTTP, and from the events if not. */
public final class JobLookup {
  private static final Subscription SO_FAR =
      new Subscription(true, "", 0, false, Subscription.View.VISIBLE);

  private final Session session;
  private final Function<String, Optional<Job>> query;

  public JobLookup(Session session, Function<String, Optional<Job>> query) {
    this.session = session;
    this.query = query;
  }

  Map<String, Job> find(Set<String> jobIds) {
    Map<String, Job> found = new HashMap<>();
    if (session.canQuery()) {
      jobIds.forEach(id -> query.apply(id).ifPresent(job -> found.put(id, job)));
      return found;
    }
    try (EventReader events = session.read(SO_FAR)) {
      for (LoggedEvent next = events.next(); next != null; next = events.next()) {
        for (Change change : next.event().getChangesList()) {
          Job job = change.getJob().getJob();
          if (jobIds.contains(job.getJobId())) found.put(job.getJobId(), job);
        }
      }
    }
    return found;
  }
}
