package io.muster.system.faults;

import io.muster.client.ActiveJob;
import io.muster.client.TappedConnections;
import io.muster.ops.SigningKey;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/** A worker process that notes all that it hears, and each grant before it runs the job. */
public final class RecordingWorker {
  static final String KIND = "faults.work";
  static final Duration LEASE = Duration.ofSeconds(5);

  /** Jobs whose ids end in this write their id to their log. */
  static final String LOGGING = "50";

  private static final long BEAT_MS = 250;

  private RecordingWorker() {}

  /** Takes the URLs, a key file, the folder for what it hears, and then the groups. */
  public static void main(String[] args) throws Exception {
    SigningKey key = SigningKey.load(Path.of(args[1]));
    Path heard = Path.of(args[2]);
    for (String groupId : List.of(args).subList(3, args.length)) {
      HeardMessages events = new HeardMessages(heard, groupId, HeardMessages.EVENTS);
      HeardMessages grants = new HeardMessages(heard, groupId, HeardMessages.GRANTS);
      TappedConnections.open(Client.patient(args[0], key, groupId), events::add)
          .worker()
          .concurrency(256)
          .lease(LEASE)
          .handle(KIND, job -> run(job, grants))
          .start();
    }
    Files.writeString(Path.of(readyFile(ProcessHandle.current())), "");
  }

  /** Names the file that a process makes in its folder once it works for all its groups. */
  static String readyFile(ProcessHandle worker) {
    return "ready-" + worker.pid();
  }

  /**
   * Jobs take a while, so that a kill or a pause finds leases held. They end on a common beat, so
   * that many completions share one op.
   */
  private static byte[] run(ActiveJob job, HeardMessages grants) throws InterruptedException {
    grants.add(job.row());
    if (job.id().endsWith(LOGGING)) job.log(job.id());
    Thread.sleep(BEAT_MS - System.currentTimeMillis() % BEAT_MS);
    return job.payload();
  }
}
