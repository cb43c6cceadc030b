package io.muster.rules.internal.roster;

import io.muster.proto.Job;
import io.muster.rules.internal.state.JobRecord;
import io.muster.rules.internal.store.Tuple;
import java.util.List;

/**
 * A queue of ready jobs that the same claims can take.
 *
 * @param graphId the reserved graph whose tasks these are, or empty
 */
record Lane(String kind, String context, String graphId) {
  static Lane of(JobRecord record) {
    Job job = record.getJob();
    return new Lane(job.getKind(), job.getContext(), record.getReserved() ? job.getGraphId() : "");
  }

  static Lane parse(String name) {
    List<String> parts = Tuple.split(name);
    return new Lane(parts.get(0), parts.get(1), parts.get(2));
  }

  String name() {
    return Tuple.join(kind, context, graphId);
  }
}
