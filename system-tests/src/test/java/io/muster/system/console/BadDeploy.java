package io.muster.system.console;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.muster.client.ActiveJob;
import io.muster.client.JobFailure;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Rights;
import io.muster.client.Worker;
import io.muster.ops.SigningKey;
import io.muster.proto.Job;
import io.muster.proto.KindCounts;

/** A worker of {@code mail.send} that fails 5,000 jobs until it is mended, among other failures. */
final class BadDeploy implements AutoCloseable {
  static final int JOBS = 5_000;
  static final String KIND = "mail.send";
  private static final String TRACEBACK =
      """
      exit code 1
      Traceback (most recent call last):
        File "/srv/mail/send.py", line 41, in <module>
          deliver(json.load(sys.stdin))
        File "/srv/mail/send.py", line 27, in deliver
          raise LookupError(f"no template for customer {customer}")
      LookupError: no template for customer %s
      """;

  private final Crew crew;
  private final Worker worker;
  private volatile boolean mended;

  BadDeploy(Crew crew) {
    this.crew = crew;
    crew.owner.admin().nameMember(crew.owner.did(), "alice");
    Muster mailer = crew.admit(SigningKey.generate(), Rights.worker());
    crew.owner.admin().nameMember(mailer.did(), "mailer");
    crew.failJobs(KIND, "bounced-", 2, "SMTPRecipientsRefused: 550 no such user");
    crew.failJobs("report", "report-", 3, "TimeoutError: the warehouse took over 30 s");
    for (int n = 0; n < JOBS; n++) {
      crew.owner.submit(JobRequest.of(KIND, "" + (1_000 + n)).id("mail-" + n).attempts(1));
    }
    crew.owner.flush();
    this.worker = mailer.worker().handle(KIND, this::send).concurrency(250).start();
    await().atMost(Browser.PATIENCE).until(() -> counts().getFailed() == JOBS + 2);
  }

  void mend() {
    mended = true;
  }

  /** Checks that the deploy's jobs, and no others, wait although a worker is free. */
  void assertRetriedAndHeld() {
    assertThat(counts())
        .extracting(KindCounts::getPending, KindCounts::getClaimed, KindCounts::getFailed)
        .containsExactly((long) JOBS, 0L, 2L);
  }

  void awaitRecovery() {
    await().atMost(Browser.PATIENCE).until(() -> counts().getCompleted() == JOBS);
    assertThat(crew.owner.queries().jobs(Job.State.FAILED, "")).hasSize(5);
  }

  @Override
  public void close() {
    worker.close();
  }

  private KindCounts counts() {
    return crew.owner
        .queries()
        .kinds()
        .filter(row -> row.getKind().equals(KIND))
        .findFirst()
        .orElseThrow();
  }

  private byte[] send(ActiveJob job) {
    if (mended) return new byte[0];
    throw JobFailure.retryable(TRACEBACK.formatted(job.text()));
  }
}
