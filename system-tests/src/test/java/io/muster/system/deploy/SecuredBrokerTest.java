package io.muster.system.deploy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.muster.client.ActiveJob;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.embedded.EmbeddedBroker;
import io.muster.ops.GroupIds;
import io.muster.proto.Action;
import io.muster.proto.ClaimNext;
import io.muster.proto.Job;
import io.muster.system.Checkout;
import io.muster.system.Jdk;
import io.muster.system.cluster.TopicAdmin;
import io.muster.system.faults.Jvms;
import io.muster.testkit.TestService;
import io.muster.topology.internal.cluster.Doctor;
import io.muster.topology.internal.cluster.Finding;
import io.muster.topology.internal.config.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.acl.AccessControlEntry;
import org.apache.kafka.common.acl.AclBinding;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.acl.AclPermissionType;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;
import org.apache.kafka.common.serialization.StringSerializer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The main job, on a broker that wants SASL over TLS and allows only what the security page lists.
 */
@Tag("full")
class SecuredBrokerTest {
  private static final String INDEX = "muster.events-index";
  private static final String PASSWORD = "a-test-password";
  private static final String LOGIN =
      "org.apache.kafka.common.security.plain.PlainLoginModule required ";

  @TempDir Path folder;

  @Test
  void aJobRunsAndALeaseExpiresUnderTheDocumentedAcls() throws Exception {
    List<Integer> ports = Jvms.freePorts(3);
    String secured = "127.0.0.1:" + ports.get(1);
    try (EmbeddedBroker broker =
            EmbeddedBroker.start(folder.resolve("kafka"), ports.get(0), brokerSettings(ports));
        Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()))) {
      admin.createAcls(documentedAcls()).all().get();

      try (TestService service = startService(secured);
          Muster muster =
              Muster.builder(
                      "kafka://" + secured,
                      service.founder(),
                      GroupIds.of(service.founder().did(), "secured"))
                  .kafkaProperties(login("client", secured))
                  .connectTimeout(Containers.PATIENCE)
                  .connect()) {
        muster.admin().create("secured");
        Submission job = muster.submit("echo", "hello".getBytes(UTF_8));
        ClaimNext.Builder abandoned =
            ClaimNext.newBuilder().addKinds("echo").setCount(1).setLeaseDurationMs(1);
        Muster.await(muster.ops().send(Action.newBuilder().setClaimNext(abandoned).build()));
        muster.worker().handle("echo", ActiveJob::payload).start();

        Job done = job.finished().get(4, TimeUnit.MINUTES);
        assertThat(done.getResult().toStringUtf8()).isEqualTo("hello");
        assertThat(done.getAttempt()).isEqualTo(2);
        try (var producer =
            new KafkaProducer<>(
                new HashMap<String, Object>(login("client", secured)),
                new StringSerializer(),
                new StringSerializer())) {
          assertThatThrownBy(
                  () -> producer.send(new ProducerRecord<>("muster.events", "made up")).get())
              .hasCauseInstanceOf(TopicAuthorizationException.class);
        }
      }
    }
  }

  @Test
  void aServiceAndAClientThatMayNotUseTheIndexDoWithoutIt() throws Exception {
    List<Integer> ports = Jvms.freePorts(3);
    String secured = "127.0.0.1:" + ports.get(1);
    try (EmbeddedBroker broker =
            EmbeddedBroker.start(folder.resolve("kafka"), ports.get(0), brokerSettings(ports));
        Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()))) {
      admin.createAcls(documentedAcls()).all().get();
      AclBinding unseen = denialOfTheIndex(AclOperation.ALL);
      admin.createAcls(List.of(unseen, denialOfTheIndex(AclOperation.READ))).all().get();

      try (TestService service = startService(secured)) {
        String groupId = GroupIds.of(service.founder().did(), "secured");
        try (Muster overHttp = Muster.connect(service.url(), service.founder(), groupId);
            Muster overKafka =
                Muster.builder("kafka://" + secured, service.founder(), groupId)
                    .kafkaProperties(login("client", secured))
                    .connect()) {
          overKafka.admin().create("secured");
          for (int i = 0; i < 30; i++) {
            Muster.await(overKafka.submit("k", new byte[2_000]).accepted());
          }
          assertThat(admin.listTopics().names().get()).doesNotContain(INDEX);
          assertThat(Doctor.examine(Settings.of(service.settings())))
              .filteredOn(it -> it.subject().equals(INDEX))
              .extracting(Finding::level)
              .containsExactly(Finding.Level.WARNING);
          assertThat(List.of(overHttp, overKafka)).allMatch(it -> entriesAfter(it, 11) == 20);

          // Now they may see that there is an index, and still not read it.
          admin.deleteAcls(List.of(unseen.toFilter())).all().get();
          admin.createTopics(List.of(new NewTopic(INDEX, 2, (short) 1))).all().get();
          try (var producer =
              new KafkaProducer<>(
                  Map.<String, Object>of("bootstrap.servers", broker.bootstrapServers()),
                  new StringSerializer(),
                  new StringSerializer())) {
            producer.send(new ProducerRecord<>(INDEX, groupId, "forbidden")).get();
          }
          assertThat(List.of(overHttp, overKafka)).allMatch(it -> entriesAfter(it, 11) == 20);
        }
      }
    }
  }

  @Test
  void theDoctorNamesTheRightsThatTheServiceLacks() throws Exception {
    List<Integer> ports = Jvms.freePorts(3);
    try (EmbeddedBroker broker =
            EmbeddedBroker.start(folder.resolve("kafka"), ports.get(0), brokerSettings(ports));
        Admin admin = Admin.create(Map.of("bootstrap.servers", broker.bootstrapServers()))) {
      admin.createAcls(documentedAcls()).all().get();
      try (TestService service = startService("127.0.0.1:" + ports.get(1))) {
        assertThat(problems(service)).isEmpty();

        admin
            .createAcls(
                List.of(
                    denial(ResourceType.TOPIC, "muster.roster", AclOperation.WRITE),
                    denial(ResourceType.TOPIC, "muster.groups", AclOperation.READ),
                    denial(ResourceType.GROUP, "muster.service", AclOperation.READ),
                    denial(ResourceType.TRANSACTIONAL_ID, "*", AclOperation.ALL)))
            .all()
            .get();

        TopicAdmin.patiently()
            .untilAsserted(
                () ->
                    assertThat(problems(service))
                        .contains(
                            "muster.roster: the service may not write it",
                            "muster.groups: the service may not read it",
                            "transactions: the service may not use ids that start with muster.service-")
                        .anyMatch(it -> it.matches("(group muster.service|instances): .*")));
      }
    }
  }

  private static List<String> problems(TestService service) {
    return Doctor.examine(Settings.of(service.settings())).stream()
        .filter(it -> it.level() == Finding.Level.PROBLEM)
        .map(it -> it.subject() + ": " + it.detail())
        .toList();
  }

  private TestService startService(String secured) {
    Map<String, String> settings = new HashMap<>(Map.of("topic.prefix", "muster"));
    login("service", secured).forEach((name, value) -> settings.put("kafka." + name, value));
    return TestService.start(settings);
  }

  private static long entriesAfter(Muster muster, long sequence) {
    try (EventStream events = muster.events(EventQuery.after(sequence))) {
      return events.stream().filter(it -> !it.event().hasHeartbeat()).count();
    }
  }

  private static AclBinding denialOfTheIndex(AclOperation operation) {
    return denial(ResourceType.TOPIC, INDEX, operation);
  }

  private static AclBinding denial(ResourceType type, String name, AclOperation operation) {
    return new AclBinding(
        new ResourcePattern(type, name, PatternType.LITERAL),
        new AccessControlEntry("User:*", "*", operation, AclPermissionType.DENY));
  }

  /** Reads rows such as {@code | service | topic `muster.` | prefixed | Read, Write |}. */
  private static List<AclBinding> documentedAcls() throws IOException {
    List<AclBinding> acls = new ArrayList<>();
    for (String row : Files.readAllLines(Checkout.file("docs/security.md"))) {
      if (!row.matches("\\| (service|client)\\b.*\\| (prefixed|literal) \\|.*")) continue;
      String[] cells = row.split("\\s*\\|\\s*", -1);
      String[] resource = cells[2].split(" ?`", -1);
      ResourcePattern pattern =
          new ResourcePattern(
              ResourceType.fromString(resource[0].replace(' ', '_')),
              resource[1],
              PatternType.valueOf(cells[3].toUpperCase(Locale.ROOT)));
      for (String name : cells[4].split(", ", -1)) {
        AclOperation operation = AclOperation.fromString(name.replaceAll("(?<=.)([A-Z])", "_$1"));
        String user = "User:" + cells[1].split(" ", -1)[0];
        acls.add(
            new AclBinding(
                pattern, new AccessControlEntry(user, "*", operation, AclPermissionType.ALLOW)));
      }
    }
    assertThat(acls).isNotEmpty();
    return acls;
  }

  /** The plain listener is the operator's, who sets the ACLs. */
  private Map<String, String> brokerSettings(List<Integer> ports) {
    Jdk.selfSign(folder.resolve("kafka.p12"), PASSWORD);
    String listeners =
        "PLAINTEXT://127.0.0.1:%s,SASL_SSL://127.0.0.1:%s".formatted(ports.get(0), ports.get(1));
    return Map.of(
        "listeners",
        listeners + ",CONTROLLER://127.0.0.1:" + ports.get(2),
        "advertised.listeners",
        listeners,
        "listener.security.protocol.map",
        "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
        "controller.quorum.voters",
        "1@127.0.0.1:" + ports.get(2),
        "authorizer.class.name",
        "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users",
        "User:ANONYMOUS",
        "sasl.enabled.mechanisms",
        "PLAIN",
        "listener.name.sasl_ssl.plain.sasl.jaas.config",
        LOGIN + "user_service=\"" + PASSWORD + "\" user_client=\"" + PASSWORD + "\";",
        "ssl.keystore.location",
        folder.resolve("kafka.p12").toString(),
        "ssl.keystore.password",
        PASSWORD);
  }

  private Map<String, String> login(String user, String address) {
    return Map.of(
        "bootstrap.servers",
        address,
        "security.protocol",
        "SASL_SSL",
        "sasl.mechanism",
        "PLAIN",
        "sasl.jaas.config",
        LOGIN + "username=\"" + user + "\" password=\"" + PASSWORD + "\";",
        "ssl.truststore.location",
        folder.resolve("kafka.p12").toString(),
        "ssl.truststore.password",
        PASSWORD);
  }
}
