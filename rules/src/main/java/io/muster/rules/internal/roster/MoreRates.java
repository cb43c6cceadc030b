package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.proto.Limit;
import io.muster.proto.Outcome;
import io.muster.proto.Rate;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.RateWindow;
import io.muster.rules.internal.state.Usage;
import io.muster.rules.internal.state.UsageOrBuilder;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Timer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The windows of a limit's rates beyond its first. Each is known by its period. */
final class MoreRates {
  private final OpenGroup open;

  MoreRates(OpenGroup open) {
    this.open = open;
  }

  Outcome admit(Limit limit, Usage usage, String sort, String name) {
    for (Rate rate : limit.getMoreRatesList()) {
      RateWindow window = openWindow(usage, rate);
      if (window != null && window.getGranted() >= rate.getRate()) {
        return Refusal.RATE_REACHED.of(
            sort, name, rate.getRate(), Instant.ofEpochMilli(window.getEndMs()));
      }
    }
    return applied();
  }

  /** Counts one grant. A window that this opens has a timer with that subject at its end. */
  void count(Limit limit, Usage.Builder usage, String subject) {
    List<RateWindow> windows = new ArrayList<>();
    for (Rate rate : limit.getMoreRatesList()) {
      RateWindow window = openWindow(usage, rate);
      if (window == null) {
        window =
            RateWindow.newBuilder()
                .setPeriodMs(rate.getPeriodMs())
                .setEndMs(open.nowMs() + rate.getPeriodMs())
                .build();
        open.timers().add(window.getEndMs(), Timer.RATE_WINDOW, subject);
      }
      windows.add(window.toBuilder().setGranted(window.getGranted() + 1).build());
    }
    usage.clearMoreWindows().addAllMoreWindows(windows);
  }

  Usage withoutEnded(Usage usage) {
    List<RateWindow> windows = usage.getMoreWindowsList().stream().filter(this::isOpen).toList();
    return usage.toBuilder().clearMoreWindows().addAllMoreWindows(windows).build();
  }

  private @Nullable RateWindow openWindow(UsageOrBuilder usage, Rate rate) {
    for (RateWindow window : usage.getMoreWindowsList()) {
      if (window.getPeriodMs() == rate.getPeriodMs() && isOpen(window)) return window;
    }
    return null;
  }

  private boolean isOpen(RateWindow window) {
    // More than a period is left of one that opened before log time went back.
    long leftMs = window.getEndMs() - open.nowMs();
    return leftMs > 0 && leftMs <= window.getPeriodMs();
  }
}
