package io.muster.processors.internal.partition;

import java.util.Map;
import java.util.function.LongSupplier;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.ProcessorNode;
import org.apache.kafka.streams.processor.internals.ProcessorRecordContext;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.internals.CacheFlushListener;
import org.apache.kafka.streams.state.internals.CachedStateStore;
import org.jspecify.annotations.Nullable;

/**
 * Lets a processor write what it has held back, just before each commit of its task. Streams has no
 * such call, but it flushes the caches of stores then, so this is a store that has only a cache.
 */
public final class CommitHook implements StateStore, CachedStateStore<Void, Void> {
  public static final String NAME = "commit-hook";

  private @Nullable Runnable flush;
  private boolean open;

  private CommitHook() {}

  public static StoreBuilder<CommitHook> builder() {
    return new Builder();
  }

  /**
   * Call it from a processor's {@code init}. The action may write to stores and forward records.
   *
   * @param timeMs gives the timestamp for the records of changelogs
   */
  public static void beforeCommits(
      ProcessorContext<byte[], Object> context, LongSupplier timeMs, Runnable action) {
    CommitHook hook = context.getStateStore(NAME);
    // A task that resumes gets a new processor, and the old one may still have had writes.
    hook.flushCache();
    var task = (InternalProcessorContext<byte[], Object>) context;
    ProcessorNode<?, ?, ?, ?> node = task.currentNode();
    hook.flush =
        () -> {
          ProcessorNode<?, ?, ?, ?> nodeBefore = task.currentNode();
          ProcessorRecordContext recordBefore = task.recordContext();
          task.setCurrentNode(node);
          task.setRecordContext(
              new ProcessorRecordContext(timeMs.getAsLong(), -1, -1, null, new RecordHeaders()));
          try {
            action.run();
          } finally {
            task.setRecordContext(recordBefore);
            task.setCurrentNode(nodeBefore);
          }
        };
  }

  @Override
  public void flushCache() {
    if (flush != null) flush.run();
  }

  @Override
  public void clearCache() {
    flush = null;
  }

  @Override
  public boolean setFlushListener(CacheFlushListener<Void, Void> listener, boolean sendOldValues) {
    return false;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public void init(StateStoreContext context, StateStore root) {
    context.register(root, (key, value) -> {});
    open = true;
  }

  @Override
  public void close() {
    flush = null;
    open = false;
  }

  @Override
  public boolean persistent() {
    return false;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  private static final class Builder implements StoreBuilder<CommitHook> {
    @Override
    public CommitHook build() {
      return new CommitHook();
    }

    @Override
    public String name() {
      return NAME;
    }

    @Override
    public boolean loggingEnabled() {
      return false;
    }

    @Override
    public Map<String, String> logConfig() {
      return Map.of();
    }

    @Override
    public Builder withCachingEnabled() {
      return this;
    }

    @Override
    public Builder withCachingDisabled() {
      return this;
    }

    @Override
    public Builder withLoggingEnabled(Map<String, String> config) {
      throw new UnsupportedOperationException("it stores nothing");
    }

    @Override
    public Builder withLoggingDisabled() {
      return this;
    }
  }
}
