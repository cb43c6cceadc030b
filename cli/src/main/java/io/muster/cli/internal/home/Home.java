package io.muster.cli.internal.home;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.io.StringReader;
import java.io.Writer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;

/** The folder {@code $MUSTER_HOME}: keys, and the current server, group and key. */
public record Home(Path folder) {
  public static final String SERVER = "server";
  public static final String GROUP = "group";
  public static final String KEY = "key";
  public static final String KAFKA = "kafka";
  public static final String TOPIC_PREFIX = "topic.prefix";

  /** Starts the settings that give a group's id by its name. */
  public static final String GROUP_NAMED = "groups.";

  /** Starts the settings that name, by its id, each group that has been the current one. */
  public static final String GROUP_USED = "used.";

  private static final String VERSION = "version";
  private static final int MAX_CHARS = 1 << 20;

  public static Home of(Map<String, String> environment) {
    String chosen = environment.getOrDefault("MUSTER_HOME", "");
    if (!chosen.isEmpty()) return new Home(Path.of(chosen).toAbsolutePath());
    String user = environment.getOrDefault("HOME", System.getProperty("user.home"));
    return new Home(Path.of(user, ".muster"));
  }

  public Keyring keys() {
    return new Keyring(folder.resolve("keys"));
  }

  public Optional<String> setting(String name) {
    return Optional.ofNullable(read().getProperty(name)).map(String::strip);
  }

  /** Returns the settings whose names have this start, by the rest of their names. */
  public Map<String, String> settingsUnder(String prefix) {
    Map<String, String> found = new TreeMap<>();
    Properties settings = read();
    for (String name : settings.stringPropertyNames()) {
      if (name.startsWith(prefix)) {
        found.put(name.substring(prefix.length()), settings.getProperty(name).strip());
      }
    }
    return found;
  }

  /** Returns what this home gives every Kafka client, such as its credentials. */
  public Map<String, String> kafkaProperties() {
    return settingsUnder(KAFKA + ".");
  }

  public Topics topics() {
    return new Topics(setting(TOPIC_PREFIX).orElse(Topics.DEFAULT_PREFIX));
  }

  /** Changes these settings, all or none, and keeps the others. An empty value removes one. */
  public void update(Map<String, String> changes) throws IOException {
    Files.createDirectories(folder);
    try (FileChannel lock = FileChannel.open(folder.resolve(".lock"), CREATE, WRITE)) {
      lock.lock();
      Properties settings = read();
      settings.putAll(changes);
      settings.values().removeIf(""::equals);
      settings.setProperty(VERSION, "1");
      Path draft = folder.resolve(".config.tmp");
      try (Writer writer = Files.newBufferedWriter(draft, UTF_8)) {
        settings.store(writer, "Written by muster dev, group and join");
      }
      Files.move(draft, file(), ATOMIC_MOVE);
    }
  }

  private Properties read() {
    Properties settings = new Properties();
    if (!Files.exists(file())) return settings;
    try {
      settings.load(new StringReader(TextFile.read(file(), MAX_CHARS)));
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
    if (!settings.getProperty(VERSION, "1").strip().equals("1")) {
      throw CommandException.badInput(file() + " is from a newer Muster; upgrade this one");
    }
    return settings;
  }

  private Path file() {
    return folder.resolve("config.properties");
  }
}
