package io.muster.cli.internal.key;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.cli.MusterProcess;
import io.muster.cli.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeyCommandTest {
  @TempDir Path home;

  @Test
  void aNewKeyIsPrivateAndNeverOverwritten() throws IOException {
    String did = MusterProcess.run(home, "key", "new", "alice").text();

    assertThat(did).matches("did:key:z6Mk\\w{44}");
    assertThat(Files.getPosixFilePermissions(home.resolve("keys/alice.key")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    new Shell(home).run("key", "new", "alice").fails(1, "exists", "another name");
    assertThat(new Shell(home).run("key", "list", "--json").column("did")).containsExactly(did);
  }

  @Test
  void sharedOptionsStandBeforeOrAfterTheSubcommand() {
    Shell shell = new Shell(home);
    String did = shell.run("key", "new", "key").text();

    assertThat(shell.run("--as", "key", "key", "show").text()).isEqualTo(did);
    assertThat(shell.run("key", "--as=key", "show").text()).isEqualTo(did);
    assertThat(shell.run("--json", "key", "show", "--as", "key").column("did")).containsOnly(did);
  }

  @Test
  void aKeyFileSavedByAWindowsEditorStillReads() throws IOException {
    Shell shell = new Shell(home);
    String did = shell.run("key", "new", "alice").text();
    String text = Files.readString(home.resolve("keys/alice.key")).replace("\n", "\r\n\r\n");
    Path copy = Files.writeString(home.resolve("copy.txt"), text, UTF_16);

    assertThat(shell.run("key", "show", copy.toString()).text()).isEqualTo(did);
  }

  @Test
  void badNamesAndFilesAreBadInput() throws IOException {
    Shell shell = new Shell(home);
    Path notAKey = Files.writeString(home.resolve("notes.txt"), "hello");

    shell.run("key", "new", "../outside").fails(2, "cannot name a key");
    shell.run("key", "show", "bob").fails(2, "muster key new bob");
    shell.run("key", "show", notAKey.toString()).fails(2, "is not a Muster key file");
    shell.run("key", "nwe").fails(2, "muster key --help");
  }
}
