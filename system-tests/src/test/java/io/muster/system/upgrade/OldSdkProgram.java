package io.muster.system.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.client.JobFailure;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.RefusedException;
import io.muster.client.Worker;
import io.muster.ops.SigningKey;
import io.muster.proto.Job;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;

/** A user's program, which is compiled against 0.1.0 and so may use nothing newer. */
public final class OldSdkProgram {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private OldSdkProgram() {}

  /** Takes the HTTP URL, the Kafka URL, the topic prefix, the group and the folder of keys. */
  public static void main(String[] args) throws IOException {
    for (String url : new String[] {args[0], args[1]}) {
      String kind = url.substring(0, url.indexOf(':'));
      try (Muster owner = connect(url, args, "owner");
          Muster reader = connect(url, args, "reader")) {
        work(owner, kind);
        query(owner, kind);
        refused(() -> Muster.await(owner.submit(JobRequest.of(kind, "").id(kind)).accepted()));
        refused(() -> Muster.await(reader.submit(JobRequest.of(kind, "")).accepted()));
        refused(() -> reader.admin().createContext("lab", true));
      }
    }
  }

  private static Muster connect(String url, String[] args, String key) throws IOException {
    return Muster.builder(url, SigningKey.load(Path.of(args[4], key + ".key")), args[3])
        .queryUrl(args[0])
        .topicPrefix(args[2])
        .connectTimeout(PATIENCE)
        .timeout(PATIENCE)
        .connect();
  }

  private static void work(Muster muster, String kind) {
    Worker worker =
        muster
            .worker()
            .handle(
                kind,
                job -> {
                  if (job.text().isEmpty()) throw JobFailure.permanent("nothing to shout");
                  return job.text().toUpperCase(Locale.ROOT).getBytes(UTF_8);
                })
            .start();
    try (worker) {
      byte[] result = Muster.await(muster.submit(JobRequest.of(kind, "hi").id(kind)).result());
      System.out.println(kind + " result " + new String(result, UTF_8));
      Job failed = Muster.await(muster.submit(JobRequest.of(kind, "")).finished());
      System.out.println(failed.getState() + " " + failed.getError());
    }
  }

  private static void query(Muster muster, String kind) {
    Job job = muster.queries().job(kind).orElseThrow();
    System.out.println(job.getState() + " " + job.getResult().toStringUtf8());
    System.out.println(muster.queries().jobs(Job.State.FAILED, kind).count() + " failed");
    System.out.println("version " + muster.queries().state().getGroup().getRulesVersion());
  }

  private static void refused(Runnable call) {
    try {
      call.run();
      System.out.println("applied");
    } catch (RefusedException e) {
      System.out.println(e.getMessage());
    }
  }
}
