package io.muster.client.internal.session;

import io.muster.client.LoggedEvent;
import io.muster.client.RequestException;
import io.muster.client.internal.transport.EventReader;
import io.muster.client.internal.transport.Subscription;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Change;
import io.muster.proto.Job;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Finds where jobs stand: by query if the connection has HTTP, and from the events if not. */
public final class JobLookup {

  private final Session session;
  private final Function<String, Optional<Job>> query;

  /** What the events topic has lost, once that is known. */
  private volatile Optional<String> loss = Optional.empty();

  public JobLookup(Session session, Function<String, Optional<Job>> query) {
    this.session = session;
    this.query = query;
  }

  Map<String, Job> find(Set<String> jobIds) {
    if (session.canQuery()) {
      Map<String, Job> found = new HashMap<>();
      jobIds.forEach(id -> query.apply(id).ifPresent(job -> found.put(id, job)));
      return found;
    }
    try {
      return scan(jobIds, 0);
    } catch (RequestException e) {
      loss = Optional.of(EventReader.lossIn(e));
      return scan(jobIds, Subscription.WHAT_IS_LEFT);
    }
  }

  /** Says why a job was not found. */
  String explainAbsence(String jobId) {
    String job = "job " + Text.quoted(jobId);
    return loss.map(gone -> job + " is not in the events, but " + gone + "; ask for it over HTTP")
        .orElse("there is no " + job + "; check the id, and that this key may read the job");
  }

  private Map<String, Job> scan(Set<String> jobIds, long after) {
    Map<String, Job> found = new HashMap<>();
    Subscription soFar = new Subscription(true, "", after, false, Subscription.View.VISIBLE);
    try (EventReader events = session.read(soFar)) {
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
