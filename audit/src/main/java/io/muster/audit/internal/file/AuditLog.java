package io.muster.audit.internal.file;

import io.muster.ops.GroupIds;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The files that hold one group's log in one folder, oldest first. */
public record AuditLog(String groupId, List<Path> files) {
  private static final Pattern NAME = Pattern.compile("([0-9a-f]{32})-[0-9]{20}\\.audit");

  /** Returns the logs in a folder and in the folders directly below it. Other files are ignored. */
  public static List<AuditLog> findAll(Path folder) throws IOException {
    return find(folder, 2);
  }

  /** Returns the group's log in exactly this folder. It may have no files. */
  public static AuditLog in(Path folder, String groupId) throws IOException {
    return find(folder, 1).stream()
        .filter(log -> log.groupId.equals(groupId))
        .findFirst()
        .orElse(new AuditLog(groupId, List.of()));
  }

  /** Returns the folders directly below that a sink made for a group, and that lack its log. */
  public static List<Path> emptiedIn(Path folder) throws IOException {
    List<Path> emptied = new ArrayList<>();
    try (Stream<Path> paths = Files.list(folder)) {
      for (Path below : paths.filter(Files::isDirectory).sorted().toList()) {
        String name = String.valueOf(below.getFileName());
        if (GroupIds.isValid(name) && in(below, name).files().isEmpty()) emptied.add(below);
      }
    }
    return emptied;
  }

  static String fileName(String groupId, long firstSequence) {
    return String.format(Locale.ROOT, "%s-%020d.audit", groupId, firstSequence);
  }

  public long sizeBytes() throws IOException {
    long bytes = 0;
    for (Path file : files) bytes += Files.size(file);
    return bytes;
  }

  private static List<AuditLog> find(Path folder, int depth) throws IOException {
    Map<Path, AuditLog> logs = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(folder, depth, FileVisitOption.FOLLOW_LINKS)) {
      for (Path file : paths.filter(Files::isRegularFile).sorted().toList()) {
        Matcher name = NAME.matcher(String.valueOf(file.getFileName()));
        if (!name.matches()) continue;
        String groupId = name.group(1);
        logs.computeIfAbsent(
                file.resolveSibling(groupId), key -> new AuditLog(groupId, new ArrayList<>()))
            .files
            .add(file);
      }
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    return List.copyOf(logs.values());
  }
}
