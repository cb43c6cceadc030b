package io.muster.cli.internal.command;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/**
 * What a command has of the outside world.
 *
 * @param stopSignal starts listening for a request to stop, and completes when one comes
 */
public record Terminal(
    Map<String, String> environment,
    InputStream in,
    OutputStream out,
    OutputStream err,
    Supplier<CompletableFuture<Void>> stopSignal) {

  public static Terminal ofProcess() {
    // System.out hides a closed pipe, after which a command that follows the log would never end.
    return new Terminal(
        System.getenv(),
        System.in,
        new FileOutputStream(FileDescriptor.out),
        new FileOutputStream(FileDescriptor.err),
        StopSignal::listen);
  }
}
