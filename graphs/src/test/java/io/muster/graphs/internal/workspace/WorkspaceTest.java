package io.muster.graphs.internal.workspace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.store.BadBlobException;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.store.ContentStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WorkspaceTest {
  @TempDir Path temp;
  private Path root;
  private Path outside;
  private Workspace workspace;
  private Blobs blobs;
  private Restorer restorer;

  @BeforeEach
  void makeFolders() throws IOException {
    root = Files.createDirectory(temp.resolve("work"));
    outside = Files.createDirectory(temp.resolve("outside"));
    Files.writeString(outside.resolve("kept"), "kept");
    workspace = new Workspace(root);
    blobs = new Blobs(ContentStore.at(temp.resolve("store").toString(), Map.of()));
    restorer = new Restorer(workspace, blobs);
  }

  @AfterEach
  void nothingOutsideChanged() throws IOException {
    assertThat(Workspace.children(outside)).containsExactly(outside.resolve("kept"));
    assertThat(outside.resolve("kept")).hasContent("kept");
  }

  @Test
  void restoresFilesModesLinksAndEmptyFoldersAndNothingElse() throws IOException {
    Files.createDirectories(root.resolve("out/empty"));
    Path tool = Files.write(root.resolve("out/tool"), new byte[] {0, -1, 13, 10});
    Files.setPosixFilePermissions(tool, PosixFilePermissions.fromString("rwxr-x---"));
    Files.createSymbolicLink(root.resolve("out/link"), Path.of("../out/tool"));
    List<Entry> entries = OutputScan.of(workspace, List.of("out"));
    blobs.put(workspace.describe("out/tool").getContent(), tool);
    workspace.delete("out", Set.of());
    Files.createDirectories(root.resolve("out/stale"));
    Files.createDirectories(root.resolve("out/tool/in-the-way"));

    restorer.restore(List.of("out"), entries);

    assertThat(OutputScan.of(workspace, List.of("out"))).hasSize(4).isEqualTo(entries);
    assertThat(tool).hasBinaryContent(new byte[] {0, -1, 13, 10}).isExecutable();
    assertThat(root.resolve("out/link")).isSymbolicLink();
  }

  @Test
  void aMissingBlobLeavesNoFile() throws IOException {
    Path file = Files.writeString(root.resolve("f"), "never stored");
    List<Entry> entries = OutputScan.of(workspace, List.of("f"));
    Files.delete(file);

    assertThatThrownBy(() -> restorer.restore(List.of("f"), entries))
        .isInstanceOf(BadBlobException.class);
    assertThat(root).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"out/../../outside/new", "other", "out/..", "out/link/new"})
  void refusesAResultWithAPathThatIsNoOutput(String path) throws IOException {
    List<Entry> entries =
        List.of(
            Entry.newBuilder().setPath("out").build(),
            Entry.newBuilder().setPath("out/link").setLink("..").build(),
            file(path));

    assertThatThrownBy(() -> restorer.restore(List.of("out"), entries))
        .isInstanceOf(WorkspaceException.class);
    assertThat(root).isEmptyDirectory();
  }

  @ParameterizedTest
  @ValueSource(strings = {"../../outside", "self/../../outside", "ABSOLUTE"})
  void neitherKeepsNorRestoresALinkThatMayLeave(String written) throws IOException {
    String target = written.replace("ABSOLUTE", outside.toString());
    Files.createSymbolicLink(workspace.forWriting("out/link"), Path.of(target));
    Entry link = Entry.newBuilder().setPath("out/other").setLink(target).build();

    assertThatThrownBy(() -> OutputScan.of(workspace, List.of("out")))
        .hasMessageContaining("may leave");
    assertThatThrownBy(() -> restorer.write(link)).hasMessageContaining("may leave");
  }

  @Test
  void neverReadsWritesOrDeletesThroughALinkThatLeaves() throws IOException {
    Files.createSymbolicLink(root.resolve("door"), outside);
    Files.createSymbolicLink(root.resolve("window"), outside.resolve("kept"));

    for (String input : List.of("door/kept", "window", "**/kept")) {
      assertThatThrownBy(() -> paths(input)).hasMessageContaining("may leave");
    }
    assertThatThrownBy(() -> workspace.folder("door")).hasMessageContaining("may leave");
    assertThatThrownBy(() -> restorer.write(file("door/new"))).hasMessageContaining("is a link");
    restorer.write(file("window"));
    workspace.delete("door", Set.of());
    assertThat(root.resolve("window")).hasContent("new");
  }

  @Test
  void followsLinksThatStayInsideWithoutLooping() throws IOException {
    Files.writeString(workspace.forWriting("real/a.txt"), "a");
    Files.createSymbolicLink(root.resolve("data"), Path.of("real"));
    Files.createSymbolicLink(root.resolve("real/loop"), Path.of("."));

    assertThat(paths("data/**/*.txt")).containsExactly("data/a.txt");
  }

  private List<String> paths(String input) throws IOException {
    return InputWalk.of(workspace, new Glob(input), path -> true).stream()
        .map(Entry::getPath)
        .toList();
  }

  private Entry file(String path) throws IOException {
    return Entry.newBuilder()
        .setPath(path)
        .setMode(0644)
        .setContent(blobs.put(ByteString.copyFromUtf8("new")))
        .build();
  }
}
