package io.muster.graphs.internal.workspace;

import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.WatchEvent;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;

/** Tells of each name that appears in a folder, however briefly. All tasks of a run share one. */
public final class FolderWatcher implements Closeable {
  @FunctionalInterface
  interface Listener {
    /** The name is null if there were too many to tell. */
    void appeared(@Nullable String name);
  }

  record Watch(WatchKey key, Listener listener) {}

  private static final int CATCH_UP_SECONDS = 30;

  private final @Nullable WatchService service;
  private final Map<WatchKey, List<Listener>> listeners = new HashMap<>();

  private FolderWatcher(@Nullable WatchService service) {
    this.service = service;
  }

  /** Watches nothing except on Linux, since elsewhere the JDK only looks every few seconds. */
  public static FolderWatcher start() {
    if (!"Linux".equals(System.getProperty("os.name"))) return new FolderWatcher(null);
    try {
      WatchService service = FileSystems.getDefault().newWatchService();
      FolderWatcher watcher = new FolderWatcher(service);
      Thread thread = new Thread(() -> watcher.follow(service), "muster-folder-watcher");
      thread.setDaemon(true);
      thread.start();
      return watcher;
    } catch (IOException noneLeft) {
      return new FolderWatcher(null);
    }
  }

  /** Returns nothing if the system has no watch to give. */
  synchronized Optional<Watch> watch(Path folder, Listener listener) {
    if (service == null) return Optional.empty();
    try {
      WatchKey key = folder.register(service, ENTRY_CREATE);
      listeners.computeIfAbsent(key, unused -> new ArrayList<>()).add(listener);
      return Optional.of(new Watch(key, listener));
    } catch (IOException | ClosedWatchServiceException e) {
      return Optional.empty();
    }
  }

  synchronized void cancel(Watch watch) {
    List<Listener> left = listeners.getOrDefault(watch.key(), new ArrayList<>());
    left.remove(watch.listener());
    if (!left.isEmpty()) return;
    listeners.remove(watch.key());
    watch.key().cancel();
  }

  /**
   * Tells these listeners of all that has happened so far, or returns false. The kernel reports in
   * order, so once a name that is made now has come through, the earlier ones have too.
   */
  boolean catchUp(List<Watch> watches) throws InterruptedException {
    if (watches.isEmpty()) return true;
    try {
      if (!sendMarker()) return false;
    } catch (IOException noTemporaryFolder) {
      return false;
    }
    watches.forEach(watch -> deliver(watch.key()));
    return true;
  }

  @Override
  public void close() throws IOException {
    if (service != null) service.close();
  }

  private boolean sendMarker() throws IOException, InterruptedException {
    Path folder = Files.createTempDirectory("muster-marker-");
    CountDownLatch seen = new CountDownLatch(1);
    Optional<Watch> watch = watch(folder, name -> seen.countDown());
    try {
      Files.delete(Files.createFile(folder.resolve("marker")));
      return watch.isPresent() && seen.await(CATCH_UP_SECONDS, SECONDS);
    } finally {
      watch.ifPresent(this::cancel);
      Files.delete(folder);
    }
  }

  private void follow(WatchService events) {
    try {
      while (true) {
        WatchKey key = events.take();
        deliver(key);
        key.reset();
      }
    } catch (ClosedWatchServiceException | InterruptedException e) {
      // The run is over.
    }
  }

  private synchronized void deliver(WatchKey key) {
    for (WatchEvent<?> event : key.pollEvents()) {
      String name = event.context() instanceof Path path ? path.toString() : null;
      listeners.getOrDefault(key, List.of()).forEach(listener -> listener.appeared(name));
    }
  }
}
