package io.muster.system.cli;

import static io.muster.system.cli.FreshGroup.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.Finished;
import io.muster.cli.Shell;
import java.util.Base64;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class OpCommandsTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aChildPublishedFirstWaitsForItsParent() {
    String alice = group.member("alice", "--can", "claim");
    Finished signed =
        sign(
            """
            {"label":"a","actions":[{"scheduleJob":{"jobId":"j","kind":"k"}}]}
            {"label":"b","as":"alice","after":["a"],"actions":[{"claimWork":{"jobId":"j","leaseDurationMs":600000}}]}
            """);
    assertThat(signed.rows().get(0).keySet()).containsExactly("label", "id", "op");
    List<String> ids = signed.column("id");

    publish(signed.rows().get(1).toString());
    eventually(() -> group.run("op", "buffered").text(), text -> text.contains(ids.get(0)));
    publish(signed.rows().get(0).toString());

    assertThat(group.awaitJob("j", "CLAIMED").get("claimer").getAsString()).isEqualTo(alice);
    assertThat(receipts(ids))
        .startsWith("1 BUFFERED PARENT_MISSING", "0 APPLIED NONE")
        .endsWith("1 APPLIED NONE");
  }

  @Test
  void publishSendsWhatIsForgedOrUnreadableAndThePipelineJudges() {
    Finished signed =
        sign(
            """
            {"actions":[{"scheduleJob":{"jobId":"forged","kind":"k"}}]}
            {"hlc":{"wallMs":4102444800000,"logical":0},"actions":[{"noop":{}}]}
            {"actions":[{"scheduleJob":{"jobId":"good","kind":"k"}}]}
            """);
    byte[] forged = Base64.getDecoder().decode(signed.column("op").get(0));
    forged[forged.length - 1] ^= 1;
    String forgery = "{\"op\":\"" + Base64.getEncoder().encodeToString(forged) + "\"}";

    publish(
        forgery,
        "{\"op\":\"\"}",
        "{\"op\":\"/////w==\"}",
        signed.rows().get(1).toString(),
        signed.rows().get(2).toString());

    group.awaitJob("good", "PENDING");
    assertThat(receipts(signed.column("id")))
        .containsExactly("1 REJECTED CLOCK_AHEAD", "2 APPLIED NONE");
  }

  @Test
  void theLogIsFollowedUntilItIsStopped() {
    try (Shell.Running log = group.shell().start("log", "--follow")) {
      String opId = group.run("submit", "k", "--json").column("opId").get(0);
      eventually(log::out, out -> out.contains(opId + "  APPLIED"));
      log.stop().ok();
    }
  }

  private Finished sign(String lines) {
    return group.shell().pipe(lines, "op", "sign", "-").ok();
  }

  private void publish(String... lines) {
    group.shell().pipe(String.join("\n", lines), "op", "publish", "-").ok();
  }

  /** Returns the log's receipts for these ops, each led by its op's place in the list. */
  private List<String> receipts(List<String> ids) {
    return group.run("log", "--json").ok().rows().stream()
        .filter(row -> ids.contains(row.get("opId").getAsString()))
        .map(
            row ->
                ids.indexOf(row.get("opId").getAsString())
                    + " "
                    + row.get("status").getAsString()
                    + " "
                    + row.get("reason").getAsString())
        .toList();
  }
}
