package io.muster.graphs.internal.task;

import io.muster.proto.Job;

/** A task's job has the id {@code GRAPH/NAME}. */
final class TaskNames {
  private TaskNames() {}

  static String of(Job task) {
    return task.getJobId().substring(task.getGraphId().length() + 1);
  }
}
