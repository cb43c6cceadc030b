package io.muster.server.internal;

import io.muster.ops.SigningKey;
import io.muster.processors.internal.Installation;
import io.muster.processors.internal.RulesOffer;
import io.muster.topology.internal.config.Setting;
import io.muster.topology.internal.config.Settings;
import io.muster.topology.internal.config.SettingsException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Works out from the settings what all instances agree on. */
final class Installations {
  private static final Logger LOG = LoggerFactory.getLogger(Installations.class);

  private Installations() {}

  static Installation of(Settings settings) {
    SigningKey key = serviceKey(settings);
    Set<String> serviceKeys = new HashSet<>(settings.list(Setting.SERVICE_KEYS_TRUSTED));
    serviceKeys.add(key.did());
    List<String> founders = settings.list(Setting.FOUNDERS);
    if (founders.isEmpty())
      LOG.warn("Nobody can create a group until the founders setting names a key");
    return new Installation(
        settings.topics(),
        settings.count(Setting.TOPIC_PARTITIONS),
        key,
        Set.copyOf(serviceKeys),
        Set.copyOf(founders),
        settings.amount(Setting.HEARTBEAT_INTERVAL),
        new RulesOffer());
  }

  private static SigningKey serviceKey(Settings settings) {
    String advice = "make a key with 'muster key new service', and give every instance its file";
    String file =
        settings
            .optional(Setting.SERVICE_KEY)
            .orElseThrow(() -> new SettingsException("service.key is not set; " + advice));
    // The value is shown only if it names a file, since the key itself may have been pasted in.
    if (!Files.exists(Path.of(file))) {
      throw new SettingsException("service.key names no file that exists; " + advice);
    }
    try {
      return SigningKey.load(Path.of(file));
    } catch (IOException e) {
      throw new SettingsException("cannot read service.key: " + e.getMessage());
    }
  }
}
