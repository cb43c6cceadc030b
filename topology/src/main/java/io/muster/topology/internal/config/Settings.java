package io.muster.topology.internal.config;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.ops.internal.kafka.Topics;
import io.muster.ops.internal.text.Addresses;
import io.muster.processors.internal.RulesStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The checked settings of one instance. It has no {@code toString}, as it may hold secrets. */
public final class Settings {
  private final Map<String, String> values;

  private Settings(Map<String, String> values) {
    this.values = values;
  }

  /** Checks settings by name. An empty value stands for the default. */
  public static Settings of(Map<String, String> given) {
    Map<String, String> values = new TreeMap<>();
    given.forEach(
        (name, value) -> {
          SettingNames.check(name);
          if (!value.isBlank()) values.put(name, value.strip());
        });
    tidy(values);
    Settings settings = new Settings(values);
    for (Setting setting : Setting.values()) settings.check(setting);
    KafkaSettings.check(settings);
    return settings;
  }

  /** Reads a file, then the environment, then overrides. A later source wins. */
  public static Settings load(
      @Nullable Path file, Map<String, String> environment, Map<String, String> overrides)
      throws IOException {
    Map<String, String> merged = new HashMap<>();
    if (file != null) merged.putAll(SettingSources.file(file));
    merged.putAll(SettingSources.environment(environment));
    merged.putAll(overrides);
    return of(merged);
  }

  public String text(Setting setting) {
    return values.getOrDefault(setting.key(), setting.fallback());
  }

  public Optional<String> optional(Setting setting) {
    return Optional.of(text(setting)).filter(value -> !value.isEmpty());
  }

  /** Returns a size in bytes or a time in milliseconds. */
  public long amount(Setting setting) {
    return setting.form().number(text(setting)).orElseThrow();
  }

  public int count(Setting setting) {
    return Math.toIntExact(amount(setting));
  }

  public List<String> list(Setting setting) {
    return Form.items(text(setting));
  }

  public Topics topics() {
    return new Topics(text(Setting.TOPIC_PREFIX));
  }

  /** Returns the name of the consumer group, which also starts changelog and transaction names. */
  public String applicationId() {
    return text(Setting.TOPIC_PREFIX) + ".service";
  }

  public String changelogTopic() {
    return applicationId() + "-" + RulesStore.NAME + "-changelog";
  }

  /** Returns the compacted topics from which the stores are built. */
  public List<String> stateTopics() {
    return List.of(changelogTopic(), topics().roster(), topics().groups());
  }

  /** Returns the settings whose names have a prefix, without it. */
  Map<String, Object> under(String prefix) {
    Map<String, Object> found = new HashMap<>();
    values.forEach(
        (name, value) -> {
          if (name.startsWith(prefix)) found.put(name.substring(prefix.length()), value);
        });
    return found;
  }

  /** Completes the addresses, and leaves each of Muster's own values bare. */
  private static void tidy(Map<String, String> values) {
    for (Setting setting : Setting.values()) {
      values.computeIfPresent(setting.key(), (name, value) -> setting.form().bare(value));
    }
    values.values().removeIf(String::isEmpty);
    String ownScheme = values.containsKey(Setting.HTTP_TLS_KEYSTORE.key()) ? "https" : "http";
    values.computeIfPresent(
        Setting.HTTP_ADVERTISED_URL.key(), (name, url) -> Addresses.url(url, ownScheme));
    values.computeIfPresent(Setting.REGISTRY_URL.key(), (name, url) -> Addresses.url(url, "http"));
    values.computeIfPresent(
        SettingNames.KAFKA + "bootstrap.servers", (name, list) -> Addresses.brokers(list));
  }

  private void check(Setting setting) {
    String value = text(setting);
    Form form = setting.form();
    if (value.isEmpty() || form.admits(value)) return;
    // A URL can hold a password, and a secret key may have been pasted in place of its did:key.
    boolean secret = form == Form.URL || form == Form.TEXT || form == Form.DIDS;
    throw new SettingsException(
        setting.key()
            + " must be "
            + form.description()
            + (secret ? "" : ", not " + quoted(value)));
  }
}
