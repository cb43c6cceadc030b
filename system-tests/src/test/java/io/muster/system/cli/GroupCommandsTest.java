package io.muster.system.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.JsonObject;
import io.muster.cli.Finished;
import io.muster.cli.Shell;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class GroupCommandsTest {
  @RegisterExtension final FreshGroup group = new FreshGroup();

  @Test
  void aMemberDoesWhatItWasGrantedUntilItIsRemoved() {
    String alice = group.member("alice", "--can", "schedule,claim", "--kinds", "gpu.*");

    assertThat(group.run("member", "list").text())
        .containsPattern(alice + " +member +read\\(gpu.\\*\\),schedule\\S+,claim\\S+,complete");
    group.run("--as", "alice", "submit", "gpu.train").ok();
    group.run("submit", "mail", "--as", "alice").fails(1, "MISSING_CAPABILITY");
    group.run("member", "remove", alice).ok();
    group.run("submit", "gpu.train", "--as", "alice").fails(1, "NOT_A_MEMBER");
    group.run("jobs", "--as", "alice").fails(1, "member");
    group.run("member", "add", "did:key:z6Mk").fails(2, "neither an Ed25519 did:key");
    group.run("member", "add", alice, "--can", "fly").fails(2, "\"fly\" is not an ability");
  }

  @Test
  void aPartnerRunsOnlyGpuJobsUntilOneCommandTakesThatBack(@TempDir Path elsewhere) {
    Shell partner = new Shell(elsewhere);
    String did = partner.run("key", "new", "box").text();
    String token =
        group.run("delegate", did, "--can", "claim", "--kinds", "gpu.", "--for", "24h").text();
    String folded = token.substring(0, 70) + "\r\n " + token.substring(70);
    partner.run("join", folded, "--server", group.service().url()).ok();

    Finished mail = partner.run("worker", "--kind", "mail", "--exec", "cat");
    assertThat(mail.exitCode()).isEqualTo(1);
    assertThat(mail.err()).contains("MISSING_CAPABILITY");
    try (Shell.Running worker = partner.start("worker", "--kind", "gpu.*", "--exec", "cat")) {
      assertThat(group.run("submit", "gpu.x", "--wait", "--json").column("claimer"))
          .containsExactly(did);
      group.run("revoke", token).ok();
      assertThat(worker.awaitExit().exitCode()).isEqualTo(1);
    }
    assertThat(group.run("group", "delegations", "--json").column("state"))
        .containsExactly("REVOKED");
    partner.run("join", token).fails(1, "DELEGATION_REVOKED");
    partner.run("join", "nonsense").fails(2, "not a delegation token");
  }

  @Test
  void anUpgradeThatChangesNothingSaysSo() {
    assertThat(group.run("group", "upgrade").text()).contains("already runs under version 2");
    assertThat(group.run("group", "upgrade", "--json").column("status")).containsExactly("APPLIED");
    group.run("group", "upgrade", "--expect", "11".repeat(32)).fails(1, "STALE_STATE_HASH");
  }

  @Test
  void revokingByKeyEndsWhatThatKeyPassedOn() {
    group.run("key", "new", "partner").ok();
    group.run("key", "new", "laptop").ok();
    String token = group.run("delegate", "partner", "--can", "schedule").text();
    group.run("join", token).ok();
    String narrower =
        group
            .run(
                "delegate",
                "laptop",
                "--can",
                "schedule",
                "--kinds",
                "a.",
                "--from",
                token,
                "--as",
                "partner")
            .text();
    group.run("join", narrower).ok();
    group.run("submit", "a.1", "--as", "laptop").ok();

    group.run("revoke", "partner").ok();

    group.run("submit", "a.2", "--as", "laptop").fails(1);
    group.run("revoke", "partner").fails(1, "holds no delegation");
  }

  @Test
  void ofTwoChangesAgainstOneStateHashOnlyTheFirstApplies() {
    group.member("bob", "--role", "admin");
    String hash = stateHash();

    group.run("context", "create", "a", "--expect", hash).ok();
    group
        .run("context", "create", "b", "--expect", hash, "--as", "bob")
        .fails(1, "STALE_STATE_HASH");
    group.run("context", "create", "b", "--expect", stateHash(), "--as", "bob").ok();
    group.run("context", "create", "c", "--expect", "0".repeat(64)).ok();
    group.run("context", "create", "d", "--expect", "abc").fails(2, "not a state hash");
  }

  @Test
  void aContextHidesItsJobsFromThoseOutsideIt() {
    String alice = group.member("alice");
    group.run("context", "create", "billing").ok();
    group.run("submit", "invoice", "--id", "i", "--context", "billing").ok();
    group.run("job", "i", "--as", "alice").fails(1, "no job");

    group.run("context", "join", "billing", "alice").ok();
    group.run("job", "i", "--as", "alice").ok();
    assertThat(group.run("context", "members", "billing", "--json").column("member"))
        .contains(alice);

    group.run("context", "leave", "billing", "--as", "alice").ok();
    group.run("context", "detach", "billing").fails(1, "CONTEXT_NOT_EMPTY");
    group.run("cancel", "i").ok();
    group.run("context", "detach", "billing").ok();
    assertThat(group.run("context", "list").text()).containsPattern("billing +detached");
  }

  @Test
  void routesAndTheCoordinatorAreTheOwnersToSet() {
    String bob = group.member("bob", "--role", "admin");
    group.run("route", "set", "gpu.*", "bob", "--as", "bob").fails(1, "NOT_THE_OWNER");
    group.run("route", "set", "gpu.*", "bob").ok();
    group.run("coordinator", "set", "bob").ok();
    assertThat(group.run("coordinator", "show").text()).startsWith(bob);
    group.run("coordinator", "record", "summary", "fine", "--as", "bob").ok();

    group.run("group", "leave", "--as", "bob").ok();

    assertThat(group.run("route", "list").text()).contains(bob, "stalled");
    assertThat(group.run("coordinator", "show").text()).doesNotContain(bob);
    group.run("route", "clear", "gpu.*").ok();
    assertThat(group.run("route", "list", "--json").ok().rows()).isEmpty();
  }

  @Test
  void theOwnersKeyIsRotatedByATransfer() {
    String next = group.run("key", "new", "next").text();

    group.run("group", "transfer", "next", "--leave").ok();

    group.run("submit", "k").fails(1, "NOT_A_MEMBER");
    group.run("key", "use", "next").ok();
    assertThat(group.run("member", "list", "--json").column("did")).containsExactly(next);
  }

  @Test
  void theBlockListAndTheAllowListEachHaveTheirReason() {
    group.member("alice", "--can", "schedule");
    group.run("group", "block", "alice").ok();
    group.run("submit", "k", "--as", "alice").fails(1, "KEY_BLOCKED");
    assertThat(group.run("group", "keys", "--json").column("list")).containsExactly("BLOCKED");

    group.run("group", "unlist", "alice").ok();
    group.run("group", "set", "--allow-list-only", "true", "--job-retention", "36h").ok();
    group.run("submit", "k", "--as", "alice").fails(1, "KEY_NOT_ALLOWED");
    group.run("group", "allow", "alice").ok();
    group.run("submit", "k", "--as", "alice").ok();
    assertThat(group.run("group", "show").text())
        .containsPattern("job retention +1d12h")
        .containsPattern("contest +50ms");
  }

  @Test
  void groupsAreChosenByName() {
    String first = group.run("group", "list", "--json").column("name").get(0);
    group.run("group", "create", first + "-2").ok();
    group.run("submit", "k", "--id", "in-second").ok();

    assertThat(group.run("jobs", "--group", first, "--json").ok().rows()).isEmpty();
    group.run("group", "use", first).ok();
    group.run("job", "in-second").fails(1, "no job");
    group.run("group", "use", "unheard-of").fails(2, "muster group list");
  }

  private String stateHash() {
    JsonObject state = group.run("group", "show", "--json").rows().get(0);
    return state.getAsJsonObject("group").get("stateHash").getAsString();
  }
}
