package io.muster.system.cluster;

import static io.muster.topology.internal.cluster.Finding.Level.PROBLEM;
import static io.muster.topology.internal.cluster.Finding.Level.WARNING;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.client.Muster;
import io.muster.embedded.EmbeddedBroker;
import io.muster.ops.internal.kafka.Topics;
import io.muster.testkit.TestService;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.AlterConfigPolicy;
import org.apache.kafka.server.policy.CreateTopicPolicy;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A broker whose policies refuse what each test says. */
@Tag("full")
class TopicPolicyTest {
  private static volatile Consumer<CreateTopicPolicy.RequestMetadata> rule = request -> {};
  private static volatile boolean frozen;

  @TempDir private static Path folder;
  @AutoClose private static EmbeddedBroker broker;

  @AutoClose private final TopicAdmin kafka = new TopicAdmin(broker.bootstrapServers());
  private final Trial trial = Trial.on(broker.bootstrapServers());
  private final Topics topics = trial.topics();

  public static final class Policy implements CreateTopicPolicy, AlterConfigPolicy {
    @Override
    public void validate(CreateTopicPolicy.RequestMetadata request) {
      if (!request.topic().startsWith("__")) rule.accept(request);
    }

    @Override
    public void validate(AlterConfigPolicy.RequestMetadata request) {
      if (frozen) throw new PolicyViolationException("Topics are changed by ticket.");
    }

    @Override
    public void configure(Map<String, ?> settings) {}

    @Override
    public void close() {}
  }

  @BeforeAll
  static void startBroker() {
    String policy = Policy.class.getName();
    broker =
        EmbeddedBroker.start(
            folder,
            0,
            Map.of(
                "create.topic.policy.class.name", policy,
                "alter.config.policy.class.name", policy,
                "message.max.bytes", "1000000"));
  }

  @AfterEach
  void allowEverything() {
    frozen = false;
    rule = request -> {};
  }

  @Test
  void refusedOptionalSettingsAreLeftOutWithAWarningAndTheOthersKept() throws Exception {
    refuse("segment.bytes", "min.insync.replicas", "unclean.leader.election.enable");

    assertThat(trial.doctor(PROBLEM)).isEmpty();
    assertThat(trial.doctor(WARNING))
        .anyMatch(it -> it.startsWith(trial.changelog()) && it.contains("segment.bytes"));
    assertThat(kafka.names(topics.prefix())).isEmpty();

    ByteArrayOutputStream log = new ByteArrayOutputStream();
    try (TestService service = startLoggingTo(log);
        Muster owner = Trial.found(service, "managed")) {
      Trial.runAJob(owner);
      assertThat(owner.queries().state().getGroup().getRulesVersion()).isEqualTo(2);
    }

    assertThat(log.toString(UTF_8).lines())
        .anyMatch(it -> it.matches(".*WARN.*changelog.*segment\\.bytes.*Not on this plan.*"));
    assertThat(kafka.setting(topics.events(), "retention.ms").value()).isEqualTo("-1");
    assertThat(kafka.setting(trial.changelog(), "cleanup.policy").value()).isEqualTo("compact");
    assertThat(kafka.setting(trial.changelog(), "segment.bytes").source())
        .isNotEqualTo(ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG);
  }

  @Test
  void aPolicyThatAllowsAndDemandsOnlyAFewSettingsIsMet() throws Exception {
    Set<String> allowed = Set.of("min.insync.replicas", "message.timestamp.type", "cleanup.policy");
    rule =
        request -> {
          Map<String, String> given = request.configs();
          boolean small = "1048576".equals(given.get("max.message.bytes"));
          if (!given.containsKey("min.insync.replicas")
              || "delete".equals(given.get("cleanup.policy"))
              || given.keySet().stream()
                  .anyMatch(it -> !allowed.contains(it) && !(small && it.startsWith("max.")))) {
            throw new PolicyViolationException("No.");
          }
        };
    byte[] largest = new byte[256 << 10];
    new Random(1).nextBytes(largest);

    try (TestService service = trial.start();
        Muster owner = Trial.found(service, "strict")) {
      Trial.runAJob(owner, largest);
      assertThat(owner.queries().state().getGroup().getRulesVersion()).isEqualTo(2);

      // What could not be set at creation cannot be set later, and the advice knows that.
      frozen = true;
      service.restart();
      assertThat(trial.doctor(PROBLEM)).isEmpty();
      assertThat(trial.doctor(WARNING))
          .filteredOn(it -> it.startsWith(topics.events() + ": retention.ms"))
          .singleElement()
          .asString()
          .contains("Topics are changed by ticket")
          .doesNotContain("kafka-configs.sh");
    }
  }

  @Test
  void aKRaftControllersRefusalOfAlterationsCountsAtCreationToo() {
    frozen = true;

    assertThatThrownBy(trial::start).hasMessageContainingAll(topics.ops(), "by ticket");
  }

  @Test
  void aRefusedRequiredSettingIsNamedAndNoWrongTopicIsLeft() throws Exception {
    refuse("message.timestamp.type", "segment.bytes");
    String[] parts = {topics.ops(), "message.timestamp.type=LogAppendTime", "Not on this plan"};

    assertThat(trial.doctor(PROBLEM)).singleElement().asString().contains(parts);
    assertThatThrownBy(trial::start).hasMessageContainingAll(parts);
    assertThat(kafka.names(topics.prefix())).doesNotContain(topics.ops());
  }

  @Test
  void aRefusedLimitOnSizeIsNamedIfTheBrokersOwnIsTooLow() {
    refuse("max.message.bytes");

    assertThatThrownBy(trial::start).hasMessageContainingAll("max.message.bytes", "this plan");
  }

  @Test
  void aRefusalOfTheTopicItselfNamesTheSettingsThatShapeIt() {
    rule =
        request -> {
          throw new PolicyViolationException("Topic replication factor must be 3");
        };

    assertThatThrownBy(trial::start)
        .hasMessageContainingAll(topics.ops(), "must be 3", "topic.replication");
  }

  private static void refuse(String... keys) {
    rule =
        request -> {
          if (Set.of(keys).stream().anyMatch(request.configs()::containsKey)) {
            throw new PolicyViolationException("Not on this plan.");
          }
        };
  }

  private TestService startLoggingTo(ByteArrayOutputStream log) {
    PrintStream before = System.err;
    System.setErr(new PrintStream(log, true, UTF_8));
    try {
      return trial.start();
    } finally {
      System.setErr(before);
    }
  }
}
