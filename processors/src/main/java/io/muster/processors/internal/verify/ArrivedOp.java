package io.muster.processors.internal.verify;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.processors.internal.output.Hearing;

/** What the verify stage passes on. */
public record ArrivedOp(VerifiedOp op, Hearing hearing) {}
