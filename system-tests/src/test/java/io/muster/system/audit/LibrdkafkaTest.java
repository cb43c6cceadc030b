package io.muster.system.audit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.kafka.Topics;
import io.muster.proto.Op;
import io.muster.serdes.RowKey;
import io.muster.system.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Python example and kcat, for a group that librdkafka's default puts on a wrong partition. */
@Tag("full")
class LibrdkafkaTest {
  private static final int PARTITIONS = 4;
  private static final String PYTHON = "/usr/bin/python3";
  private static final Path EXAMPLE = Checkout.file("examples/python");

  private static Site site;
  private static Muster group;

  @BeforeAll
  static void start(@TempDir Path home) throws IOException {
    site = new Site(home, Map.of("topic.partitions", Integer.toString(PARTITIONS)));
    group =
        site.found(
            IntStream.range(0, 100)
                .mapToObj(i -> "group" + i)
                .filter(name -> isMisplaced(GroupIds.of(site.owner.did(), name)))
                .findFirst()
                .orElseThrow());
    Path protos = Checkout.file("ops-schema/src/main/protobuf");
    List<String> protoc = new ArrayList<>(List.of("protoc", "-I" + protos, "--python_out=" + home));
    try (Stream<Path> files = Files.list(protos.resolve("muster/v1"))) {
      files.forEach(file -> protoc.add(file.toString()));
    }
    launch(protoc).awaitExit().ok();
  }

  @AfterAll
  static void stop() {
    group.close();
    site.close();
  }

  @Test
  void thePythonWorkerServesPythonAndJavaProducers() {
    try (MusterProcess worker = python("worker.py", site.keyFile, "shout")) {
      Finished byDefault =
          python(
                  "producer.py",
                  site.keyFile,
                  "-Xpartitioner=consistent_random",
                  "--wait",
                  "shout",
                  "hello")
              .awaitExit();

      assertThat(byDefault.text()).as(worker.err()).isEqualTo("HELLO");
      assertThat(Muster.await(group.submit("shout", "java".getBytes(UTF_8)).result()))
          .asString(UTF_8)
          .isEqualTo("JAVA");
    }
    assertOnTheWrongPartition("hello");
  }

  @Test
  void thePythonProducerSaysWhyItWasRefused() throws IOException {
    Path stranger = site.home.resolve("stranger.key");
    SigningKey.generate().save(stranger);

    Finished refused = python("producer.py", stranger, "shout", "x").awaitExit();

    assertThat(refused.exitCode()).isEqualTo(1);
    assertThat(refused.err()).startsWith("NOT_A_MEMBER");
  }

  @Test
  void pythonArrivesAtThePagesVectors() throws IOException {
    WirePage page = WirePage.read();
    String script =
        """
        import sys, wire
        author = wire.Author(bytes.fromhex(sys.argv[1]))
        op_id, value = author.sign(wire.Op.FromString(bytes.fromhex(sys.argv[2])))
        print(author.did, op_id, value.hex(), wire.read_event(b"\\0\\0\\0\\0\\7\\7\\n\\5Event\\x18\\x09").sequence)
        """;

    assertThat(
            launch(List.of(PYTHON, "-c", script, page.vector("seed"), page.vector("op")))
                .awaitExit()
                .text())
        .isEqualTo(
            String.join(" ", page.vector("did"), page.vector("op_id"), page.vector("record"), "9"));
  }

  @Test
  void kcatsOpsAreAppliedWithAndWithoutAKeyAndUnderEveryFraming() throws IOException {
    kcat("keyless", ByteString.EMPTY);
    kcat("keyed", ByteString.EMPTY, "-k", group.groupId());
    assertOnTheWrongPartition("keyed");
    List<ByteString> framings = WirePage.read().framings();
    for (int i = 0; i < framings.size(); i++)
      kcat("framed" + i, framings.get(i), "-k", group.groupId());
  }

  private static void kcat(String jobId, ByteString prefix, String... options) throws IOException {
    Op.Builder op = Op.newBuilder();
    op.addActionsBuilder().getScheduleJobBuilder().setJobId(jobId).setKind("idle");
    Path file =
        Files.write(
            site.home.resolve(jobId),
            prefix.concat(group.ops().sign(op).toByteString()).toByteArray());
    List<String> command =
        new ArrayList<>(
            List.of(
                "kcat",
                "-P",
                "-b",
                Site.kafka(),
                "-t",
                new Topics(site.service.topicPrefix()).ops()));
    command.addAll(List.of(options));
    command.add(file.toString());
    launch(command).awaitExit().ok();
    await().atMost(Site.PATIENCE).until(() -> group.queries().job(jobId).isPresent());
  }

  private static void assertOnTheWrongPartition(String text) {
    assertThat(Site.records(new Topics(site.service.topicPrefix()).ops()))
        .filteredOn(op -> new String(op.value(), UTF_8).contains(text))
        .extracting(op -> op.partition())
        .contains(librdkafkasPartition(group.groupId()));
  }

  private static boolean isMisplaced(String groupId) {
    return librdkafkasPartition(groupId) != new RowKey(groupId, "").partition(PARTITIONS);
  }

  private static int librdkafkasPartition(String groupId) {
    CRC32 crc = new CRC32();
    crc.update(groupId.getBytes(UTF_8));
    return (int) (crc.getValue() % PARTITIONS);
  }

  private static MusterProcess python(String program, Path key, String... args) {
    List<String> command = new ArrayList<>(List.of(PYTHON, EXAMPLE.resolve(program).toString()));
    command.addAll(List.of("--kafka", Site.kafka(), "--prefix", site.service.topicPrefix()));
    command.addAll(List.of("--group", group.groupId(), "--key", key.toString()));
    command.addAll(List.of(args));
    return launch(command);
  }

  private static MusterProcess launch(List<String> command) {
    Map<String, String> environment =
        Map.of("PYTHONPATH", site.home + ":" + EXAMPLE, "PYTHONDONTWRITEBYTECODE", "1");
    return MusterProcess.launch(site.home, environment, command);
  }
}
