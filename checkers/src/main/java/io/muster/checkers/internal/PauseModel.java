package io.muster.checkers.internal;

import io.muster.proto.Pause;
import io.muster.proto.PauseKind;
import java.util.HashMap;
import java.util.Map;

/** The pauses that applied actions have set, and that neither an action nor time has ended. */
final class PauseModel {
  private final Map<String, Pause> byPattern = new HashMap<>();
  private long nowMs;

  void advanceTo(long logTimeMs) {
    if (logTimeMs < nowMs) {
      byPattern.values().removeIf(this::isOver);
      byPattern.replaceAll((pattern, pause) -> movedBack(pause, logTimeMs));
    }
    nowMs = logTimeMs;
  }

  void pause(String author, PauseKind request) {
    long untilMs = request.getDurationMs() == 0 ? 0 : nowMs + request.getDurationMs();
    byPattern.put(
        request.getKind(),
        Pause.newBuilder()
            .setKind(request.getKind())
            .setAuthor(author)
            .setSinceMs(nowMs)
            .setUntilMs(untilMs)
            .build());
  }

  void resume(String pattern) {
    byPattern.remove(pattern);
  }

  boolean has(Pause pause) {
    return byPattern.containsValue(pause.toBuilder().clearDelegationId().build()) && !isOver(pause);
  }

  boolean cover(String kind) {
    return byPattern.values().stream()
        .anyMatch(it -> !isOver(it) && GroupModel.matches(it.getKind(), kind));
  }

  private boolean isOver(Pause pause) {
    return pause.getUntilMs() != 0 && pause.getUntilMs() <= nowMs;
  }

  /** A timed pause that began after the time to which the log goes back keeps what it had left. */
  private Pause movedBack(Pause pause, long toMs) {
    if (pause.getUntilMs() == 0 || pause.getSinceMs() <= toMs) return pause;
    long byMs = nowMs - toMs;
    return pause.toBuilder()
        .setSinceMs(pause.getSinceMs() - byMs)
        .setUntilMs(pause.getUntilMs() - byMs)
        .build();
  }
}
