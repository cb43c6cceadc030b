package io.muster.system.graphs;

import com.google.protobuf.ByteString;
import io.muster.client.JobRequest;
import io.muster.client.Muster;
import io.muster.client.Worker;
import io.muster.graphs.internal.proto.Entry;
import io.muster.graphs.internal.proto.TaskResult;
import io.muster.graphs.internal.store.Blobs;
import io.muster.graphs.internal.store.ContentStore;
import io.muster.graphs.internal.workspace.Modes;
import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.Hex;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.TreeMap;

/** Results and cache entries in the form that 0.1.0 wrote, with whatever a test puts in them. */
record MadeUpResults(String store) {
  static final String CONTENT = "made up";

  /** Takes entries such as {@code file folder/ link->target link=>file}. */
  TaskResult of(String entries) throws IOException {
    TaskResult.Builder result = TaskResult.newBuilder().setVersion(1);
    for (String written : entries.split(" ", -1)) {
      if (written.isEmpty()) continue;
      String[] parts = written.split("[-=]>", -1);
      Entry.Builder entry = result.addOutputsBuilder().setPath(parts[0].replaceFirst("/$", ""));
      if (parts.length > 1) entry.setLink(parts[1]);
      if (written.endsWith("/") || written.contains("->")) continue;
      entry
          .setMode(Modes.ofNewFolder() & 0666)
          .setContent(blobs().put(ByteString.copyFromUtf8(CONTENT)));
    }
    return result.build();
  }

  /** Returns the same result with its list kept in the store. */
  TaskResult listed(TaskResult result) throws IOException {
    return TaskResult.newBuilder()
        .setVersion(1)
        .setListing(blobs().put(result.toByteString()))
        .build();
  }

  /** Returns the key of 0.1.0 for a task with one output, and inputs that have these texts. */
  static String key(String run, String output, Map<String, String> inputs) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    for (String text : new String[] {"muster.task.v1", run, ""}) write(out, utf8(text));
    out.writeInt(0);
    out.writeInt(1);
    write(out, utf8(output));
    for (Map.Entry<String, String> input : new TreeMap<>(inputs).entrySet()) {
      write(out, utf8(input.getKey()));
      write(out, Sha256.of(utf8(input.getValue())));
      out.writeLong(0);
    }
    return Hex.of(Sha256.of(bytes.toByteArray()));
  }

  /** Has a member record a cache entry, by completing a job of the owner's. */
  static void cache(Muster owner, Muster author, String key, TaskResult result) {
    Worker worker =
        author
            .worker()
            .handle(
                "muster.task",
                job -> {
                  job.cacheAs(key);
                  return result.toByteArray();
                })
            .start();
    try (worker) {
      owner.submit(JobRequest.of("muster.task", "")).result().join();
    }
  }

  private Blobs blobs() {
    return new Blobs(ContentStore.at(store, Map.of()));
  }

  private static void write(DataOutputStream out, byte[] field) throws IOException {
    out.writeInt(field.length);
    out.write(field);
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
