package io.muster.client;

import static io.muster.audit.internal.SampleLog.GROUP;
import static io.muster.audit.internal.SampleLog.OWNER;
import static io.muster.audit.internal.SampleLog.SERVICE;
import static io.muster.audit.internal.SampleLog.schedule;

import io.muster.audit.internal.SampleLog;
import io.muster.audit.internal.SampleService;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A replica that trusts the service's key, and has synced a log of two entries. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class ReplicaFixture {
  final SampleLog log = new SampleLog();
  final List<String> notices = new CopyOnWriteArrayList<>();

  @TempDir Path folder;
  SampleService service;
  Muster muster;
  Replica replica;

  @BeforeEach
  void syncTwoEntries() throws IOException {
    service = new SampleService(folder);
    log.send(OWNER, schedule("first"));
    service.standAt(log);
    muster = connection().connect();
    replica = Replica.open(folder, GROUP, Set.of(SERVICE.did()));
    sync();
    notices.clear();
  }

  @AfterEach
  void closeAll() {
    replica.close();
    muster.close();
    service.close();
  }

  Muster.Builder connection() {
    return Muster.builder(service.url(), OWNER, GROUP);
  }

  void sync() {
    replica.sync(muster, notices::add);
  }

  void reopen(String... trusted) {
    replica.close();
    replica = Replica.open(folder, GROUP, Set.of(trusted));
  }

  Path file(String name) {
    return folder.resolve(GROUP).resolve(name);
  }

  static ConditionFactory patiently() {
    return Awaitility.await().pollInterval(Duration.ofMillis(10)).atMost(Duration.ofSeconds(20));
  }
}
