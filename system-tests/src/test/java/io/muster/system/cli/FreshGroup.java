package io.muster.system.cli;

import static org.awaitility.Awaitility.await;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import io.muster.cli.internal.home.Home;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.file.Folders;
import io.muster.proto.Action;
import io.muster.proto.CreateGroup;
import io.muster.testkit.MusterExtension;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Gives each test a home with the key {@code owner} and a group, on the service that
 * MusterExtension shares.
 */
public final class FreshGroup implements BeforeEachCallback, AfterEachCallback {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private Shell shell;
  private TestService service;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    service =
        context
            .getRoot()
            .getStore(ExtensionContext.Namespace.create(MusterExtension.class))
            .computeIfAbsent(TestService.class, type -> TestService.start(), TestService.class);
    Home home = new Home(Files.createTempDirectory("muster-home-"));
    home.keys().add("owner", service.founder());
    home.update(Map.of(Home.KAFKA, service.kafkaUrl(), Home.TOPIC_PREFIX, service.topicPrefix()));
    shell = new Shell(home.folder());
    run("group", "create", UUID.randomUUID().toString(), "--server", service.url()).ok();
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    Folders.delete(home());
  }

  public Shell shell() {
    return shell;
  }

  public Path home() {
    return shell.home();
  }

  public String groupId() {
    return new Home(home()).setting(Home.GROUP).orElseThrow();
  }

  public TestService service() {
    return service;
  }

  public Finished run(String... args) {
    return shell.run(args);
  }

  /** Makes a key, adds it as a member with these options, and returns its did:key. */
  @CanIgnoreReturnValue
  public String member(String name, String... options) {
    String did = run("key", "new", name).text();
    run(Stream.concat(Stream.of("member", "add", did), Stream.of(options)).toArray(String[]::new))
        .ok();
    return did;
  }

  /** Founds another group under a version of the rules, and makes it the current one. */
  public void useGroupOfVersion(int version) {
    String name = UUID.randomUUID().toString();
    String groupId = GroupIds.of(service.founder().did(), name);
    CreateGroup create = CreateGroup.newBuilder().setName(name).setRulesVersion(version).build();
    try (Muster owner = Muster.connect(service.url(), service.founder(), groupId)) {
      Muster.await(owner.ops().send(Action.newBuilder().setCreateGroup(create).build()));
    }
    run("group", "use", groupId).ok();
  }

  /** Writes a file in the home, and returns its path. */
  public String file(String name, String text) throws IOException {
    return Files.writeString(home().resolve(name), text).toString();
  }

  /** Waits until a job is in a state, and returns its row. */
  @CanIgnoreReturnValue
  public JsonObject awaitJob(String id, String state) {
    return eventually(() -> run("job", id, "--json"), job -> job.column("state").contains(state))
        .rows()
        .get(0);
  }

  @CanIgnoreReturnValue
  public static <T> T eventually(Callable<T> read, Predicate<T> wanted) {
    return await()
        .atMost(PATIENCE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(100))
        .until(read, wanted);
  }
}
