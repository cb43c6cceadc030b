package io.muster.cli.internal.command;

import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.store.ContentStore;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where tasks' files are kept. */
public final class StoreOption {
  @Option(
      names = "--store",
      paramLabel = "STORE",
      description =
          "Where tasks' files are kept: a folder, or s3://BUCKET/PREFIX. Default: MUSTER_STORE, or"
              + " the folder 'store' in MUSTER_HOME.")
  @Nullable String location;

  public Blobs open(Invocation invocation) {
    String chosen = location;
    if (chosen == null) {
      chosen = invocation.environment().getOrDefault("MUSTER_STORE", "");
      if (chosen.isEmpty()) chosen = invocation.home().folder().resolve("store").toString();
    }
    return new Blobs(ContentStore.at(chosen, invocation.environment()));
  }
}
