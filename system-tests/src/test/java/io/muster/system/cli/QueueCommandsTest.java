package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.system.Checkout;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QueueCommandsTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void everyCommandOnThePageSucceeds() throws IOException {
    List<String> lines =
        Files.readAllLines(Checkout.file("docs/queues.md")).stream()
            .filter(line -> line.startsWith("muster "))
            .toList();

    assertThat(lines)
        .hasSizeGreaterThan(10)
        .allSatisfy(line -> group.run(line.substring(7).replace("'", "").split(" ", -1)).ok());
    assertThat(group.run("jobs", "--kind", "reindex", "--json").rows()).hasSize(1);
    assertThat(group.run("jobs", "--kind", "preview", "--json").column("state"))
        .containsExactlyInAnyOrder("SKIPPED", "PENDING");
  }

  @Test
  void aPauseIsListedAndExplained_andALentRightEndsIt() {
    String night = group.run("key", "new", "night").text();
    group.run("submit", "mail.send", "--id", "m").ok();
    group.run("pause", "mail.*").ok();
    group.run("pause", "mail.send", "--for", "1h").ok();
    group
        .run(
            "join",
            group
                .run("delegate", "night", "--can", "pause", "--kinds", "mail.*", "--for", "1h")
                .text())
        .ok();

    assertThat(group.run("pause", "--json").column("kind")).containsExactly("mail.*", "mail.send");
    assertThat(group.run("job", "m").text()).contains("\"mail.send\" was paused by");
    assertThat(group.run("pause", "sms", "--as", "night").exitCode()).isEqualTo(1);
    assertThat(group.run("resume", "mail.send", "--as", "night").ok().err())
        .contains("mail.* is still paused");
    assertThat(group.run("resume", "mail.send").err()).contains("resume that");
    assertThat(group.run("pause", "--kind", "mail.sned").ok().err()).contains("spelling");
    assertThat(group.run("resume", "sms").text()).isEqualTo("sms had no pause");
    assertThat(group.run("audit", "job", "m", "--json").rows())
        .filteredOn(row -> row.get("circumstance").getAsString().equals("kind resumed"))
        .extracting(row -> row.get("actor").getAsString())
        .containsExactly(night);
  }

  @Test
  void aRepeatOfAUniqueJobPrintsTheFirstOnesId() {
    String first = group.run("submit", "k", "--unique", "n").text();
    Finished again = group.run("submit", "k", "--unique", "n", "--payload", "other");

    assertThat(again.text()).isEqualTo(first);
    assertThat(again.err()).contains("already exists (pending)");
  }

  @Test
  void aBulkActionSaysWhichRightItLacks() {
    group.member("blind", "--can", "cancel");
    group.run("submit", "k").ok();

    group.run("cancel", "--kind", "k", "--as", "blind").fails(1, "'read'");
    group.run("retry", "--kind", "k", "--dry-run", "--as", "blind").fails(1, "may not retry");
  }

  @Test
  void settingOnePartOfALimitKeepsTheOthers() {
    group
        .run(
            "limit", "set", "--kind", "k", "--rate", "10", "--per", "1s", "--rate", "1,000",
            "--per", "1h")
        .ok();
    group.run("limit", "set", "--kind", "k", "--fair").ok();
    assertThat(group.run("limit", "list").text()).contains("1000 per 1h, 10 per 1s", "fair");

    Finished capped = group.run("limit", "set", "--kind", "k", "--concurrency", "3");
    assertThat(capped.text()).isEqualTo("limited k: 3 at once, fair");
    assertThat(capped.err()).contains("it was: 1000 per 1h");
    assertThat(group.run("limit", "list").text()).contains("fair").doesNotContain("per");

    group.run("limit", "set", "--kind", "k", "--no-fair").ok();
    assertThat(group.run("limit", "list").text()).contains("3").doesNotContain("fair");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "limit set --key a --fair | --kind",
        "limit set --kind k --ordered | --key",
        "limit set --key a --weight 0 | from 1",
        "limit set --key a --pass-failures | --ordered",
        "limit set --kind k --rate 1 --rate 2 | its period",
        "limit set --kind k --rate ten/s | whole number",
        "limit set --kind k --rate 1/fortnight | fortnight",
        "pause k --for 0s | at least",
        "schedule set s k --cron CRON_TZ=Europe/Berlin\t@daily | --zone Europe/Berlin",
        "submit k --debounce n | --delay",
        "submit k --unique n --debounce n --delay 1s | either",
        "submit k --max-wait 1s | --debounce"
      })
  void badInputNamesItsCause(String command, String cause) {
    group.run(command.split(" ", -1)).fails(2, cause);
  }
}
