package io.muster.topology.internal.config;

import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Reads settings from a file and from the environment. */
final class SettingSources {
  private static final String PREFIX = "MUSTER_";

  /** Kubernetes makes such variables for every Service whose name starts with "muster". */
  private static final Pattern SERVICE_LINK =
      Pattern.compile(
          ".*_(SERVICE_HOST|SERVICE_PORT(_\\w+)?|PORT_\\d+_(TCP|UDP)\\w*)=.*|.*=tcp://.*");

  private SettingSources() {}

  /** Lines are {@code name = value}. Nothing is escaped, so paths and passwords stay as typed. */
  static Map<String, String> file(Path path) throws IOException {
    Map<String, String> values = new HashMap<>();
    try (TextFile file = TextFile.open(path)) {
      for (String line = file.readLine(); line != null; line = file.readLine()) {
        String text = line.strip();
        if (text.isEmpty() || text.startsWith("#")) continue;
        try {
          add(values, text);
        } catch (SettingsException e) {
          throw new SettingsException(file.position() + ": " + e.getMessage());
        }
      }
    }
    return values;
  }

  /** Variables that resemble no setting, such as {@code MUSTER_HOME}, belong to other commands. */
  static Map<String, String> environment(Map<String, String> environment) {
    Map<String, String> values = new HashMap<>();
    environment.forEach(
        (variable, value) -> {
          if (!variable.startsWith(PREFIX)) return;
          if (SERVICE_LINK.matcher(variable + "=" + value).matches()) return;
          String name =
              variable.substring(PREFIX.length()).toLowerCase(Locale.ROOT).replace('_', '.');
          if (!SettingNames.looksLikeOne(name)) return;
          try {
            SettingNames.check(name);
          } catch (SettingsException e) {
            throw new SettingsException(variable + ": " + e.getMessage());
          }
          values.put(name, value);
        });
    return values;
  }

  private static void add(Map<String, String> values, String line) {
    int equals = line.indexOf('=');
    String name = equals < 0 ? "" : line.substring(0, equals).strip();
    // The line is not shown: it may be the second half of a password.
    if (!name.matches("[\\w.-]+") || (!name.contains(".") && !SettingNames.looksLikeOne(name))) {
      throw new SettingsException("expected the name of a setting, then =, then its value");
    }
    SettingNames.check(name);
    if (values.put(name, line.substring(equals + 1).strip()) != null) {
      throw new SettingsException(name + " is set twice; keep one");
    }
  }
}
