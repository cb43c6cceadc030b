package io.muster.benchmarks;

import java.io.IOException;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ExecutionException;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;

/** An exactly-once Streams application that copies records and does nothing else. */
public final class PassThrough extends BareTopic {
  private static final String IN = "pass.in";
  private static final String OUT = "pass.out";

  private final Child streams;

  PassThrough(RunFolders folders, Broker broker)
      throws ExecutionException, InterruptedException, IOException {
    super(broker, IN, OUT, "exactly once, a commit every 10 ms");
    String state = folders.folder("pass-through").toString();
    streams =
        Child.start(
            Child.java(PassThrough.class, broker.address(), state), folders.log("pass-through"));
  }

  /** Runs the application against a broker, with a state folder, until the process is ended. */
  public static void main(String[] arguments) {
    Properties settings = new Properties();
    settings.putAll(
        Map.of(
            "application.id",
            "pass",
            "bootstrap.servers",
            arguments[0],
            "state.dir",
            arguments[1],
            "processing.guarantee",
            "exactly_once_v2",
            "commit.interval.ms",
            10,
            "poll.ms",
            2,
            "linger.ms",
            2,
            "retry.backoff.ms",
            2,
            "batch.size",
            256 << 10));
    StreamsBuilder builder = new StreamsBuilder();
    builder.stream(IN, Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
        .to(OUT, Produced.with(Serdes.ByteArray(), Serdes.ByteArray()));
    new KafkaStreams(builder.build(), settings).start();
  }

  @Override
  public String name() {
    return "Streams pass-through";
  }

  @Override
  public void close() {

    streams.close();
    super.close();
  }
}
