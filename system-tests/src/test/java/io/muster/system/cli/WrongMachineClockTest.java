package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.MusterProcess;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commands on a machine whose clock is an hour off, by way of Debian's faketime. */
@Tag("full")
class WrongMachineClockTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @ParameterizedTest
  @ValueSource(ints = {-1, 1})
  void delaysAndTimeoutsCountFromTheGroupsTimeOnlineAndOffline(int hours) {
    long startMs = System.currentTimeMillis();
    run(hours, "submit k --id online --delay 5m --timeout 30m").ok();
    run(hours, "sync --no-replica").ok();
    run(hours, "submit k --id offline --delay 5m --timeout 30m --offline").ok();
    run(hours, "sync --no-replica").ok();

    for (String id : List.of("online", "offline")) {
      assertThat(group.run("job", id, "--json").rows().get(0).get("runAtMs").getAsLong() - 300_000)
          .as(id)
          .isBetween(startMs - 1_000, System.currentTimeMillis() + 1_000);
    }
  }

  @Test
  void aDeadlineIsJudgedByTheGroupsTime() {
    run(1, "submit k --deadline " + Instant.now().plusSeconds(1_800)).ok();
    run(-1, "submit k --deadline " + Instant.now().minusSeconds(1_800)).fails(2, "can never run");
  }

  @Test
  void aConsoleLinkLastsAsLongAsWasAsked() {
    long startMs = System.currentTimeMillis();
    long expiresMs =
        Long.parseLong(run(-1, "console --for 5m --json").ok().column("expiresMs").get(0));

    assertThat(expiresMs - 300_000).isBetween(startMs - 1_000, System.currentTimeMillis());
  }

  @Test
  void aDelegationIsListedAsActiveUntilTheGroupSaysOtherwise() {
    group.run("key", "new", "guest").ok();
    group.run("delegate", "guest", "--can", "claim", "--for", "30m").ok();

    assertThat(run(1, "group delegations").text()).contains("active");
  }

  @Test
  void theClockIsReallyOff() {
    run(-1, "submit k --offline").ok();
    String stamp =
        group
            .run("outbox", "list", "--json")
            .rows()
            .get(0)
            .getAsJsonObject("hlc")
            .get("wallMs")
            .getAsString();

    assertThat(Long.parseLong(stamp)).isLessThan(System.currentTimeMillis() - 3_500_000);
  }

  private Finished run(int hours, String line) {
    Map<String, String> faked =
        Map.of(
            "LD_PRELOAD", "/usr/$LIB/faketime/libfaketimeMT.so.1",
            "FAKETIME", "%+dh".formatted(hours),
            "FAKETIME_DONT_FAKE_MONOTONIC", "1",
            "FAKETIME_FORCE_MONOTONIC_FIX", "0");
    try (MusterProcess process = MusterProcess.start(group.home(), faked, line.split(" ", -1))) {
      return process.awaitExit();
    }
  }
}
