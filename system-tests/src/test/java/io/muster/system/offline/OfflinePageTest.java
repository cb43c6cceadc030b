package io.muster.system.offline;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.internal.Cli;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Outbox;
import io.muster.client.Replica;
import io.muster.client.TentativeView;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Receipt;
import io.muster.system.Checkout;
import io.muster.testkit.MusterExtension;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Runs what the page on working offline shows. */
class OfflinePageTest {
  private static final String PAGE = "docs/offline.md";

  @RegisterExtension final MusterExtension group = new MusterExtension();

  private final List<String> recorded = new ArrayList<>();

  @TempDir Path home;

  @Test
  void theCommandsRunAndTheMetricsAreThoseListed() throws IOException {
    Node node = Node.create(home, group.ownerKey(), group.groupId(), group.url());
    for (String line : block("sh").lines().toList()) node.run(arguments(line)).ok();
    for (String line : block("text").strip().lines().toList()) {
      assertThat(Cli.wholeCommandLine().parseArgs(arguments(line)).hasSubcommand()).isTrue();
    }
    assertThat(node.offline("jobs", "--json").column("jobId")).containsExactly("r-17");

    Muster.await(group.owner().ops().send(Actions.schedule("later", "")));
    Path metrics = home.resolve("muster.prom");
    node.run("sync", "--metrics", metrics.toString()).ok();

    assertThat(metricNames(Files.readString(metrics)))
        .hasSize(6)
        .isEqualTo(metricNames(Checkout.text(PAGE)));
    assertThat(metrics)
        .content()
        .contains("caught_up_total{group=\"" + group.groupId() + "\"} 1\n");
  }

  @Test
  void groupShowReadsTheReplica() throws IOException {
    Node node = Node.create(home, group.ownerKey(), group.groupId(), group.url());
    node.sync().ok();

    assertThat(node.offline("group", "show").ok().out())
        .contains(group.groupId(), group.ownerKey().did(), Hex.of(node.replica().getStateHash()));
  }

  @Test
  void theJavaRuns() throws IOException {
    assertThat(Checkout.sourceOf(getClass())).containsIgnoringWhitespaces(block("java"));

    example(home, group.url(), group.ownerKey(), group.groupId());

    assertThat(recorded).containsExactly("APPLIED r-18");
  }

  private void example(Path folder, String url, SigningKey key, String groupId) {
    Outbox outbox = Outbox.open(folder, groupId);
    try (Replica replica = Replica.open(folder, groupId);
        Muster online = Muster.connect(url, key, groupId);
        Muster offline = outbox.connect(key, replica)) {
      replica.sync(online, System.err::println);

      Muster.await(offline.submit(JobRequest.of("report", "north").id("r-18")).accepted());
      TentativeView guess = replica.tentative(outbox);

      outbox.sync(online, Duration.ofSeconds(10), receipt -> record(receipt, guess));
      replica.sync(online, System.err::println);
    }
  }

  private void record(Receipt receipt, TentativeView guess) {
    recorded.add(receipt.getStatus() + " " + guess.jobs().get(0).value().getJobId());
  }

  private static String block(String language) throws IOException {
    return Checkout.codeBlocks(PAGE, language).get(0);
  }

  private static String[] arguments(String line) {
    return line.strip().replaceFirst("^muster ", "").split(" ", -1);
  }

  private static Set<String> metricNames(String text) {
    return Pattern.compile("muster_\\w+")
        .matcher(text)
        .results()
        .map(it -> it.group())
        .collect(toSet());
  }
}
