package io.muster.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.home.Home;
import io.muster.graphs.internal.file.GraphFile;
import io.muster.graphs.internal.proto.Blob;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.store.ContentStore;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Job;
import io.muster.proto.JobChange;
import io.muster.proto.ReadToken;
import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Rig;
import io.muster.system.Checkout;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** The keys, settings, tokens, graph files and blobs that users keep from a release still open. */
@ParameterizedClass
@MethodSource("io.muster.system.compatibility.Releases#all")
class UserFilesTest {
  private static final ByteString CONTENT = ByteString.copyFromUtf8("the output of a task\n");

  private final Rig rig = new Rig(new MemoryStore());

  @Parameter Path release;

  @BeforeAll
  static void recordIfAsked() throws IOException {
    Path folder = Releases.recording().orElse(null);
    if (folder == null) return;
    Rig rig = new Rig(new MemoryStore());
    Home home = new Home(folder.resolve("home"));
    home.keys().add("owner", rig.names.key("owner"));
    home.update(Map.of(Home.KEY, "owner", Home.GROUP, rig.groupId));
    Files.delete(home.folder().resolve(".lock"));
    rig.token("top", "owner", "alice", "all", 60_000, "");
    rig.token("leaf", "alice", "bob", "claim:gpu.", 60_000, "top");
    Files.write(folder.resolve("delegation.txt"), rig.names.chain("leaf"));
    Files.writeString(
        folder.resolve("read-token.txt"), ReadTokens.issue(rig.names.key("bob"), rig.groupId, 9));
    Path example = Checkout.file("examples/graphs/word-count/pipeline.yaml");
    Files.writeString(
        folder.resolve("graph.hash"), graphHash(Files.copy(example, folder.resolve("graph.yaml"))));
    blobs(folder).put(CONTENT);
  }

  @Test
  void theHomeFolderGivesItsKeyAndGroup() {
    Home home = new Home(release.resolve("home"));

    String did = home.keys().load(home.setting(Home.KEY).orElseThrow()).did();

    assertThat(did).isEqualTo(rig.names.did("owner"));
    assertThat(home.setting(Home.GROUP)).contains(GroupIds.of(did, "test"));
  }

  @Test
  void theDelegationGrantsWhatItDid() throws IOException {
    rig.names.nameChain("old", Files.readAllLines(release.resolve("delegation.txt")));
    rig.found("")
        .given("owner", "schedule_job job_id=c kind=cpu; schedule_job job_id=g kind=gpu.a");
    rig.given("bob", "join tokens=$old");

    Step step = rig.given("bob", "claim_next kinds=* count=2 lease_duration_ms=1s");

    assertThat(Rig.jobs(step, JobChange.Cause.GRANTED)).map(Job::getJobId).containsExactly("g");
  }

  @Test
  void theReadTokenVerifies() throws IOException {
    assertThat(ReadTokens.verify(Files.readString(release.resolve("read-token.txt"))))
        .map(ReadToken::getReader)
        .contains(rig.names.key("bob").publicKey());
  }

  @Test
  void theGraphFileMeansTheSameGraph() throws IOException {
    assertThat(release.resolve("graph.hash")).hasContent(graphHash(release.resolve("graph.yaml")));
  }

  @Test
  void theContentStoreGivesItsBlob() throws IOException {
    Blob blob = Blobs.copy(CONTENT.newInput(), OutputStream.nullOutputStream());

    assertThat(blobs(release).read(blob)).isEqualTo(CONTENT.toByteArray());
  }

  private static String graphHash(Path file) throws IOException {
    return Hex.of(GraphFile.read(file).graph().hash());
  }

  private static Blobs blobs(Path release) {
    return new Blobs(ContentStore.at(release.resolve("blobs").toString(), Map.of()));
  }
}
