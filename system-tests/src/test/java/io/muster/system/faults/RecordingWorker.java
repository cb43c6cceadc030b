package io.muster.system.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.client.ActiveJob;
import io.muster.client.TappedConnections;
import io.muster.ops.SigningKey;
import java.io.FileOutputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Base64;
import java.util.List;

/** A worker process that notes all that it hears, and each grant before it runs the job. */
public final class RecordingWorker {
  static final String KIND = "faults.work";
  static final Duration LEASE = Duration.ofSeconds(5);

  private RecordingWorker() {}

  /**
   * Takes the URLs, a key file, the file for grants, the folder for events, and then the groups.
   */
  public static void main(String[] args) throws Exception {
    SigningKey key = SigningKey.load(Path.of(args[1]));
    OutputStream notes = new FileOutputStream(args[2], true);
    HeardEvents heard = new HeardEvents(Path.of(args[3]));
    for (String groupId : List.of(args).subList(4, args.length)) {
      TappedConnections.open(Client.patient(args[0], key, groupId), heard)
          .worker()
          .concurrency(64)
          .lease(LEASE)
          .handle(KIND, job -> run(groupId, job, notes))
          .start();
    }
  }

  /** Jobs take a while, so that a kill or a pause finds leases held. */
  private static byte[] run(String groupId, ActiveJob job, OutputStream notes) throws Exception {
    String row = Base64.getEncoder().encodeToString(job.row().toByteArray());
    notes.write((groupId + " " + row + "\n").getBytes(UTF_8));
    Thread.sleep(Math.floorMod(job.id().hashCode(), 200));
    return job.payload();
  }
}
