package io.muster.system.upgrade;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Shell;
import io.muster.testkit.TestService;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A cluster on which no older release has run needs no step from its operator. */
class FreshClusterTest {
  @AutoClose private final TestService service = TestService.start();
  @TempDir Path home;

  @Test
  void offersVersion2AtOnceAndAfterARestart() throws IOException {
    service.founder().save(home.resolve("keys/owner.key"));
    assertThat(versionOfNewGroup("first")).isEqualTo(2);

    service.restart();

    assertThat(versionOfNewGroup("second")).isEqualTo(2);
    Operator operator = new Operator(home, service.settings());
    assertThat(operator.offer()).isEqualTo("OK new groups get version 2");
    assertThat(operator.upgradeCluster().text()).contains("offers version 2");
  }

  private int versionOfNewGroup(String name) {
    Shell shell = new Shell(home);
    shell.run("group", "create", name, "--server", service.url()).ok();
    return Versions.ofGroup(shell.run("group", "show", "--json"));
  }
}
