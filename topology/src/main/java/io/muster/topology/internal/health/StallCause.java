package io.muster.topology.internal.health;

import java.util.Locale;

/** Why a partition stands still. Metrics and replies give the {@link #code}. */
public enum StallCause {
  OPEN_TRANSACTION("end the transaction"),
  TOPIC_UNAVAILABLE("bring back the brokers that hold its replicas"),
  KAFKA_UNREACHABLE("check the brokers, and the network between them and this machine"),
  NO_OWNER("start an instance, or read the /readyz and the log of those that run"),
  DISK_FULL("make room there, and the instance goes on by itself"),
  THREAD_HUNG("restart that instance"),
  THREAD_FAILING("that instance's log has the whole error"),
  RESTORE_STALLED("read that instance's log, and restart it"),
  RESTORING("wait; standby.replicas shortens such waits"),
  UNKNOWN("read that instance's /readyz and its log");

  private final String fix;

  StallCause(String fix) {
    this.fix = fix;
  }

  public String code() {
    return name().toLowerCase(Locale.ROOT);
  }

  String fix() {
    return fix;
  }
}
