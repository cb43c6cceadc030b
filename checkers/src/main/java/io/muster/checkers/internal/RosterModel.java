package io.muster.checkers.internal;

import io.muster.proto.Graph;
import io.muster.proto.Job;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** Every job and graph as the log last had it. One that retention has removed stays. */
final class RosterModel {
  final Map<String, Job> jobs = new HashMap<>();
  final Map<String, Graph> graphs = new HashMap<>();
  private final Map<String, Job> held = new LinkedHashMap<>();

  /** Notes a change to a job, and returns the job as it was. */
  Job learn(Job job) {
    if (job.getState() == Job.State.CLAIMED) held.put(job.getJobId(), job);
    else held.remove(job.getJobId());
    Job before = jobs.put(job.getJobId(), job);
    return before == null ? Job.getDefaultInstance() : before;
  }

  Collection<Job> held() {
    return held.values();
  }

  boolean holdsATaskOf(String did, String graphId) {
    return held().stream()
        .anyMatch(it -> it.getClaimer().equals(did) && it.getGraphId().equals(graphId));
  }
}
