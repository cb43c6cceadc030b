package io.muster.benchmarks;

import io.muster.client.Muster;
import io.muster.load.internal.Load;
import io.muster.ops.internal.crypto.Domain;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.KindCounts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.bouncycastle.math.ec.rfc8032.Ed25519;

/** Ops of one action and one signature each, against the bare cost of checking those signatures. */
record SingleOps(
    BenchmarkOptions options, RunFolders folders, Report report, ServiceProcess service) {
  private static final String KIND = "single";
  private static final int OPS = 100_000;
  private static final int BARE_CHECKS = 15_000;

  void run() throws Exception {
    try (Muster owner = service.found("single ops")) {
      PresignedOps presigner = PresignedOps.memberOf(owner);
      List<Double> live = new ArrayList<>();
      List<Double> bare = new ArrayList<>();
      for (int round = 0; round <= options.rounds(); round++) {
        List<VerifiedOp> ops =
            IntStream.range(round * OPS, (round + 1) * OPS)
                .mapToObj(number -> presigner.sign(PresignedOps.schedule(KIND, number)))
                .toList();
        folders.awaitQuiet();
        bare.add(bareRate(ops.subList(0, BARE_CHECKS)));
        live.add(OPS / service.publish(ops));
      }
      PresignedOps.expect(owner, KIND, KindCounts::getPending, (long) OPS * live.size());
      double liveRate = report.figure("Single-action ops", "ops/s", live.subList(1, live.size()));
      double bareRate =
          report.figure(
              "Bouncy Castle on one core",
              Conditions.storingNothing("one key, decoded once"),
              "checks/s",
              bare.subList(1, bare.size()));
      report.ratio("Single-action ops / bare signature checks", liveRate / bareRate);
      if (!options.runs("audit")) return;
      double seconds = service.secondsToVerify(owner.groupId());
      double rate =
          report.figure(
              "audit verify, single-action ops",
              Conditions.storingNothing("the whole command"),
              "ops/s",
              List.of(OPS * live.size() / seconds));
      report.ratio("audit verify / live rate, single-action ops", rate / liveRate);
    }
  }

  /** The key is decoded once, which is Bouncy Castle at its fastest. */
  private static double bareRate(List<VerifiedOp> ops) {
    byte[] author = ops.get(0).op().getAuthor().toByteArray();
    Ed25519.PublicPoint key = Ed25519.validatePublicKeyPartialExport(author, 0);
    long startNanos = System.nanoTime();
    for (VerifiedOp op : ops) {
      byte[] message = Domain.OP.prefixed(op.signed().getOp());
      byte[] signature = op.signed().getSignature().toByteArray();
      if (!Ed25519.verify(signature, 0, key, message, 0, message.length)) {
        throw new IllegalStateException("a good signature was refused");
      }
    }
    return ops.size() / Load.secondsSince(startNanos);
  }
}
