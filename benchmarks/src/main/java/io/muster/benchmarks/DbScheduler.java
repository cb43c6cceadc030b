package io.muster.benchmarks;

import com.github.kagkarlsson.scheduler.Scheduler;
import com.github.kagkarlsson.scheduler.event.AbstractSchedulerListener;
import com.github.kagkarlsson.scheduler.task.ExecutionComplete;
import com.github.kagkarlsson.scheduler.task.TaskInstance;
import com.github.kagkarlsson.scheduler.task.helper.OneTimeTask;
import com.github.kagkarlsson.scheduler.task.helper.Tasks;
import io.muster.load.internal.Load;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.HdrHistogram.Histogram;

/**
 * db-scheduler on PostgreSQL, polling by lock-and-fetch.
 *
 * @param synced whether a commit waits for the disk, as it does by default
 * @param lower how few jobs for each thread make it fetch more
 * @param upper how many jobs for each thread it fetches
 */
record DbScheduler(Postgres postgres, boolean synced, int threads, double lower, double upper)
    implements Contender {
  private static final String SCHEMA =
      """
      drop table if exists scheduled_tasks;
      create table scheduled_tasks (
        task_name text not null, task_instance text not null, task_data bytea,
        execution_time timestamptz not null, picked boolean not null, picked_by text,
        last_success timestamptz, last_failure timestamptz, consecutive_failures int,
        last_heartbeat timestamptz, version bigint not null, priority smallint,
        primary key (task_name, task_instance));
      create index on scheduled_tasks (execution_time);
      create index on scheduled_tasks (last_heartbeat)
      """;

  /** The settings of the benchmark in db-scheduler's own manual. */
  static DbScheduler asInItsOwnBenchmark(Postgres postgres, boolean synced) {
    return new DbScheduler(postgres, synced, 20, 4.0, 20.0);
  }

  @Override
  public String name() {
    return synced ? "db-scheduler" : "db-scheduler, unsynced";
  }

  @Override
  public Conditions conditions() {
    return new Conditions(
        "%s threads, lock-and-fetch %s and %s, immediate execution, synchronous_commit=%s"
            .formatted(threads, lower, upper, synced ? "on" : "off"),
        synced
            ? "a crash of any process, and a power cut"
            : "a crash of the client, and one of PostgreSQL up to 0.6 s later");
  }

  @Override
  public double finish(int jobs) throws SQLException, InterruptedException {
    OneTimeTask<byte[]> task = Tasks.oneTime("noop", byte[].class).execute((job, context) -> {});
    return round(
        task,
        jobs,
        scheduler -> {
          for (int sent = 0; sent < jobs; sent += Load.BATCH) {
            List<TaskInstance<?>> batch = new ArrayList<>();
            for (int id = sent; id < Math.min(jobs, sent + Load.BATCH); id++) {
              batch.add(task.instance("job-" + id, Load.payload(0)));
            }
            scheduler.scheduleBatch(batch, Instant.now());
          }
        });
  }

  @Override
  public Histogram latency(int jobs, int perSecond) throws SQLException, InterruptedException {
    Histogram micros = Load.histogram();
    OneTimeTask<byte[]> task =
        Tasks.oneTime("noop", byte[].class)
            .execute((job, context) -> Load.record(micros, job.getData()));
    AtomicInteger ids = new AtomicInteger();
    ExecutorService senders = Executors.newFixedThreadPool(8);
    try {
      round(
          task,
          jobs,
          scheduler ->
              Load.atRate(
                  jobs,
                  perSecond,
                  payload -> {
                    TaskInstance<byte[]> job =
                        task.instance("job-" + ids.getAndIncrement(), payload);
                    senders.execute(() -> scheduler.scheduleIfNotExists(job, Instant.now()));
                  }));
    } finally {
      senders.shutdown();
    }
    return micros;
  }

  private double round(OneTimeTask<byte[]> task, int jobs, Consumer<Scheduler> submit)
      throws SQLException, InterruptedException {
    DataSource pool = postgres.pool(synced);
    try (Connection connection = pool.getConnection();
        Statement sql = connection.createStatement()) {
      sql.execute(SCHEMA);
      CountDownLatch left = new CountDownLatch(jobs);
      Scheduler scheduler =
          Scheduler.create(pool, task)
              .threads(threads)
              .pollUsingLockAndFetch(lower, upper)
              .pollingInterval(Duration.ofMillis(100))
              .enableImmediateExecution()
              .addSchedulerListener(new Completions(left))
              .build();
      scheduler.start();
      long start = System.nanoTime();
      submit.accept(scheduler);
      Load.await(left);
      double seconds = Load.secondsSince(start);
      scheduler.stop();
      try (ResultSet rows = sql.executeQuery("select 1 from scheduled_tasks limit 1")) {
        if (rows.next()) throw new IllegalStateException("db-scheduler left jobs unfinished");
      }
      return seconds;
    }
  }

  /** Is told of a job after its row has been deleted. */
  private static final class Completions extends AbstractSchedulerListener {
    private final CountDownLatch left;

    Completions(CountDownLatch left) {
      this.left = left;
    }

    @Override
    public void onExecutionComplete(ExecutionComplete completion) {
      left.countDown();
    }
  }
}
