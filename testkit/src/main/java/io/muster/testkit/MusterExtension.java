package io.muster.testkit;

import io.muster.client.Handler;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Submission;
import io.muster.client.Worker;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.proto.Capability;
import io.muster.proto.Job;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Gives each test a new group on a real Muster service, so that handlers are tested under the real
 * rules. The broker and the service run inside the test's JVM, and start once for all its tests.
 *
 * <pre>
 * &#64;RegisterExtension final MusterExtension group = new MusterExtension();
 *
 * &#64;Test
 * void shouts() {
 *   Job job = group.run(JobRequest.of("shout", "hi"), new ShoutHandler());
 *   assertEquals("HI", job.getResult().toStringUtf8());
 * }
 * </pre>
 */
public final class MusterExtension implements BeforeEachCallback, AfterEachCallback {
  private record Running(TestService service, String groupId) {}

  private final List<Muster> connections = new CopyOnWriteArrayList<>();
  private @Nullable Running running;

  /** Makes the extension. Register it in an instance field. */
  public MusterExtension() {}

  @Override
  public void beforeEach(ExtensionContext context) {
    TestService service =
        context
            .getRoot()
            .getStore(ExtensionContext.Namespace.create(MusterExtension.class))
            .computeIfAbsent(TestService.class, unused -> TestService.start(), TestService.class);
    String name = "test-" + UUID.randomUUID();
    running = new Running(service, GroupIds.of(service.founder().did(), name));
    connect(ownerKey()).admin().create(name);
  }

  @Override
  public void afterEach(ExtensionContext context) {
    connections.forEach(Muster::close);
    connections.clear();
    running = null;
  }

  /** Returns the connection of the group's owner, who may do anything. */
  public Muster owner() {
    running();
    return connections.get(0);
  }

  /** Adds a new key to the group, and returns its connection. */
  public Muster member(List<Capability> capabilities) {
    SigningKey key = SigningKey.generate();
    owner().admin().addMember(key.did(), capabilities);
    return connect(key);
  }

  /** Connects any key over HTTP. The connection is closed after the test. */
  public Muster connect(SigningKey key) {
    return connect(Muster.builder(url(), key, groupId()));
  }

  /** Makes a connection with options of its own, and closes it after the test. */
  public Muster connect(Muster.Builder builder) {
    Muster muster = builder.connect();
    connections.add(muster);
    return muster;
  }

  /** Starts a connection that goes straight to Kafka, with queries over HTTP. */
  public Muster.Builder overKafka(SigningKey key) {
    TestService service = running().service();
    return Muster.builder(service.kafkaUrl(), key, groupId())
        .topicPrefix(service.topicPrefix())
        .queryUrl(url());
  }

  /**
   * Submits a job, runs it with the handler, and returns it as it ends. A failing job is retried as
   * the request says, so give it {@code attempts(1)} to see its first failure at once.
   */
  public Job run(JobRequest request, Handler handler) {
    Submission job = owner().submit(request);
    Muster.await(job.accepted());
    String kind = owner().queries().job(job.id()).orElseThrow().getKind();
    Worker worker = owner().worker().handle(kind, handler).start();
    try (worker) {
      return Muster.await(job.finished());
    }
  }

  /** Returns the service's HTTP address, for code that connects by itself. */
  public String url() {
    return running().service().url();
  }

  /** Returns the id of this test's group. */
  public String groupId() {
    return running().groupId();
  }

  /** Returns the key of the group's owner. */
  public SigningKey ownerKey() {
    return running().service().founder();
  }

  private Running running() {
    if (running != null) return running;
    throw new IllegalStateException(
        "the group exists only during a test; put the extension in a @RegisterExtension field");
  }
}
