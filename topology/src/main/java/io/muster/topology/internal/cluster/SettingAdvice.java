package io.muster.topology.internal.cluster;

import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.AlterConfigsOptions;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.ConfigResource;

/** Says how to give a topic's setting another value. Muster never alters a topic itself. */
@FunctionalInterface
interface SettingAdvice {
  SettingAdvice COMMAND =
      "run: kafka-configs.sh --bootstrap-server BROKER --alter --topic %s --add-config %s=%s"
          ::formatted;

  String toSet(String topic, String key, String value);

  /** Gives the command only if a dry run does not show that the cluster would refuse it. */
  static SettingAdvice triedOn(Cluster cluster) {
    return (topic, key, value) -> {
      ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
      AlterConfigOp set = new AlterConfigOp(new ConfigEntry(key, value), AlterConfigOp.OpType.SET);
      AlterConfigsOptions dryRun = new AlterConfigsOptions().validateOnly(true);
      try {
        cluster.get(
            cluster.admin().incrementalAlterConfigs(Map.of(resource, List.of(set)), dryRun).all());
      } catch (ClusterException e) {
        if (e.policyReason().isPresent()) {
          return "ask the cluster's operator, since it refuses the change: "
              + e.policyReason().get();
        }
      }
      return COMMAND.toSet(topic, key, value);
    };
  }

  default Finding differs(Finding.Level level, FoundTopic topic, String key, String wanted) {
    String detail =
        "%s is %s, not %s".formatted(key, topic.setting(key).orElse("not shown"), wanted);
    return new Finding(level, topic.name(), detail, toSet(topic.name(), key, wanted));
  }
}
