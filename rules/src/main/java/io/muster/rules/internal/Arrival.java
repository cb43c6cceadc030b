package io.muster.rules.internal;

import io.muster.ops.internal.op.VerifiedOp;

/**
 * An op with what the service knew of it on arrival. An entry records both, so replay has them too.
 *
 * @param op as {@code readAs} reads it
 * @param byService its author is one of the service's own keys
 * @param readAs the group's version, or the newer one on offer to an op that founds or upgrades it
 */
public record Arrival(VerifiedOp op, boolean byService, RulesVersion readAs) {
  public Arrival {
    op = readAs.read(op);
  }
}
