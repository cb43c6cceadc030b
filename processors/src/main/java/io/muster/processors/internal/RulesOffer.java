package io.muster.processors.internal;

import io.muster.rules.internal.RulesVersion;

/** The newest version of the rules that all instances of the service are known to run. */
public final class RulesOffer {
  private volatile RulesVersion newest = RulesVersion.V1;

  public RulesVersion newest() {
    return newest;
  }

  public void raiseTo(RulesVersion version) {
    newest = version;
  }
}
