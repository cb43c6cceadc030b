package io.muster.cli.internal.job;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Details;
import io.muster.cli.internal.output.Listing;
import io.muster.client.Muster;
import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Artifact;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "artifact",
    description = "Show the records that jobs left behind.",
    footer = "muster artifact list r-17",
    subcommands = {ArtifactCommand.ListAll.class, ArtifactCommand.Show.class})
public final class ArtifactCommand {
  @Command(
      name = "list",
      description = "List the artifacts that a job named when it completed.",
      footer = "muster artifact list r-17")
  static final class ListAll implements Subcommand {
    @Parameters(paramLabel = "JOB", description = "The job's id.")
    String jobId = "";

    @Override
    public void run(Invocation invocation) {
      try (Muster muster = invocation.connect();
          Listing table = invocation.out().table("ARTIFACT", "TYPE", "BYTES", "SHA-256")) {
        for (String id : JobCommand.find(muster, jobId).getOutputArtifactsList()) {
          Artifact artifact = find(muster, id);
          table.row(
              artifact, id, artifact.getType(), artifact.getSize(), Hex.of(artifact.getHash()));
        }
        table.ifEmpty("the job has no artifacts");
      }
    }
  }

  @Command(
      name = "show",
      description = "Show one artifact.",
      footer = "muster artifact show $ARTIFACT_ID --content")
  static final class Show implements Subcommand {
    @Parameters(paramLabel = "ID", description = "The artifact's id.")
    String id = "";

    @Option(names = "--content", description = "Print only its content, byte for byte.")
    boolean contentOnly;

    @Override
    public void run(Invocation invocation) {
      try (Muster muster = invocation.connect()) {
        Artifact artifact = find(muster, id);
        if (contentOnly) {
          invocation.out().bytes(content(artifact));
          return;
        }
        new Details()
            .with("artifact", id)
            .with("type", artifact.getType())
            .with("bytes", artifact.getSize())
            .with("sha-256", Hex.of(artifact.getHash()))
            .with("job", artifact.getSourceJob())
            .with("attempt", artifact.getAttempt())
            .with("author", invocation.out().names().show(artifact.getAuthor()))
            .with("created", Times.moment(artifact.getCreatedAtMs()))
            .print(invocation.out(), artifact);
      }
    }
  }

  private static byte[] content(Artifact artifact) {
    if (artifact.getContent().size() != artifact.getSize()) {
      throw CommandException.failed(
          "the log holds only this artifact's hash and size; fetch it from where its job put it");
    }
    return artifact.getContent().toByteArray();
  }

  private static Artifact find(Muster muster, String id) {
    return muster
        .queries()
        .artifact(id)
        .orElseThrow(
            () ->
                CommandException.failed(
                    "there is no artifact %s that this key may see; see 'muster artifact list JOB'"
                        .formatted(Text.quoted(id))));
  }
}
