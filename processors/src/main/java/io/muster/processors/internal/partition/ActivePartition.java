package io.muster.processors.internal.partition;

import io.muster.processors.internal.health.WorkerHealthTracker;
import io.muster.processors.internal.time.Agenda;
import io.muster.rules.internal.state.Head;
import java.util.Map;
import java.util.stream.Stream;

/** A partition that is restored and running on this instance. */
public final class ActivePartition {
  private final Gate gate = new Gate();
  private final WorkerHealthTracker workers = new WorkerHealthTracker();
  private final WaitingJobs waitingJobs = new WaitingJobs();
  private final Agenda agenda;
  private final OpenTransaction transaction;

  ActivePartition(long heartbeatMs, CommitPacer pacer) {
    this.transaction = new OpenTransaction(pacer);
    this.agenda = new Agenda(heartbeatMs);
  }

  public OpenTransaction transaction() {
    return transaction;
  }

  public Gate gate() {
    return gate;
  }

  public WorkerHealthTracker workers() {
    return workers;
  }

  /** Returns each group's head, uncommitted steps included. It is for metrics only. */
  public Stream<Map.Entry<String, Head>> heads() {
    return agenda.heads();
  }

  public WaitingJobs waitingJobs() {
    return waitingJobs;
  }

  public Agenda agenda() {
    return agenda;
  }
}
