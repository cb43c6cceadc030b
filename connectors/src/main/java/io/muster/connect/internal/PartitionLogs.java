package io.muster.connect.internal;

import io.muster.audit.internal.file.AuditWriter;
import io.muster.audit.internal.file.BadLogException;
import io.muster.proto.Event;
import java.io.Closeable;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** The logs of the groups on one partition, which this task alone may write. */
final class PartitionLogs implements Closeable {
  private static final int MAX_OPEN_FILES = 64;
  private static final int MAX_REMEMBERED_GROUPS = 20_000;

  private final SinkSettings settings;
  private final PartitionLock lock;
  private final Map<String, AuditWriter> writers = new HashMap<>();
  private final Set<AuditWriter> unsynced = new HashSet<>();

  PartitionLogs(SinkSettings settings, int partition) throws IOException {
    this.settings = settings;
    this.lock = new PartitionLock(settings.directory(), partition);
  }

  void append(Event event, byte[] bytes) throws IOException, BadLogException {
    if (unsynced.size() >= MAX_OPEN_FILES) sync();
    String groupId = event.getGroupId();
    AuditWriter writer = writers.get(groupId);
    if (writer == null) {
      writer =
          AuditWriter.growing(settings.directory().resolve(groupId), groupId, settings.rolling());
      writers.put(groupId, writer);
    }
    unsynced.add(writer);
    writer.append(event, bytes);
  }

  void flush() throws IOException {
    for (AuditWriter writer : unsynced) writer.flush();
  }

  void sync() throws IOException {
    for (AuditWriter writer : unsynced) writer.sync();
    unsynced.clear();
    if (writers.size() > MAX_REMEMBERED_GROUPS) writers.clear();
  }

  @Override
  public void close() throws IOException {
    try (lock) {
      sync();
    }
  }
}
