package io.muster.system.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.system.Checkout;
import java.nio.file.Path;

/** A release of Kafka that tests run as a process. */
public enum KafkaRelease {
  V3_5("3.5.2"),
  V3_6("3.6.2"),
  V3_9("3.9.1"),
  /** The one that Muster is built with. */
  CURRENT("");

  private final String version;

  KafkaRelease(String version) {
    this.version = version;
  }

  /** Returns the folder with the jars of an old release's part, such as {@code kafka_2.13}. */
  public Path jars(String part) {
    Path folder = Checkout.file("target/old-kafka/" + part + "-" + version);
    assertThat(folder.resolve(part + "-" + version + ".jar"))
        .as("Kafka %s; run .ci/fetch-old-kafka", version)
        .isRegularFile();
    return folder;
  }

  String brokerClassPath() {
    return this == CURRENT ? Jvms.CLASS_PATH : jars("kafka_2.13").resolve("*").toString();
  }
}
