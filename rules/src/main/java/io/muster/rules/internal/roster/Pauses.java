package io.muster.rules.internal.roster;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.refuses;

import io.muster.proto.Capability.Ability;
import io.muster.proto.GroupRow;
import io.muster.proto.Outcome;
import io.muster.proto.Pause;
import io.muster.proto.PauseKind;
import io.muster.proto.ResumeKind;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Permit;
import io.muster.rules.internal.group.Share;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.Author;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.Forms;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.step.Patterns;
import io.muster.rules.internal.step.Timer;
import io.muster.rules.internal.store.Table;
import java.time.Instant;

/** The rules for pausing kinds. A paused kind's jobs stay ready, and none is granted. */
public final class Pauses {
  private final OpenGroup open;
  private final GroupRows rows;
  private final Authority authority;
  private final Shares shares;
  private final ReadyQueue ready;

  Pauses(OpenGroup open, GroupRows rows, Authority authority, Shares shares, ReadyQueue ready) {
    this.open = open;
    this.rows = rows;
    this.authority = authority;
    this.shares = shares;
    this.ready = ready;
  }

  public Outcome pause(Author author, PauseKind request) {
    String kind = request.getKind();
    Permit permit = permit(author, kind);
    Outcome check =
        firstRefusal(
            permit.outcome(),
            Forms.range("duration_ms", request.getDurationMs(), 0, Bounds.DURATION_MS));
    if (refuses(check)) return check;
    GroupRow replaced = rows.get(RowNames.PAUSES + kind);
    if (replaced == null) {
      String payer = Shares.payer(author.did(), permit);
      Outcome room = shares.roomFor(Share.PAUSES, payer, 1);
      if (refuses(room)) return room;
      shares.charge(Share.PAUSES, kind, payer);
    } else {
      dropTimer(replaced.getPause());
    }
    Pause.Builder pause =
        Pause.newBuilder()
            .setKind(kind)
            .setAuthor(author.did())
            .setSinceMs(open.nowMs())
            .setDelegationId(permit.delegationId());
    if (request.getDurationMs() > 0) {
      pause.setUntilMs(open.nowMs() + request.getDurationMs());
      open.timers().add(pause.getUntilMs(), Timer.PAUSE_END, kind);
    }
    rows.put(GroupRow.newBuilder().setPause(pause));
    return applied();
  }

  public Outcome resume(Author author, ResumeKind request) {
    String kind = request.getKind();
    Permit permit = permit(author, kind);
    if (permit.denied()) return permit.outcome();
    Pause pause = rows.pause(kind);
    if (pause == null) return applied();
    if (!pause.getKind().equals(kind)) return Refusal.WIDER_PAUSE.of(kind, pause.getKind());
    dropTimer(pause);
    end(kind);
    return applied();
  }

  /** Moves a timed pause back with log time. */
  public void redate(String kind, long byMs) {
    Pause pause = open.writeSet().require(Table.GROUP_ROWS, RowNames.PAUSES + kind).getPause();
    dropTimer(pause);
    Pause.Builder moved =
        pause.toBuilder()
            .setSinceMs(pause.getSinceMs() - byMs)
            .setUntilMs(pause.getUntilMs() - byMs);
    open.timers().add(moved.getUntilMs(), Timer.PAUSE_END, kind);
    rows.put(GroupRow.newBuilder().setPause(moved));
  }

  public void end(String kind) {
    rows.remove(RowNames.PAUSES + kind);
    shares.release(Share.PAUSES, kind);
    ready.wakeMatching(kind);
  }

  /** Checks that a kind is not paused. */
  public Outcome admit(String kind) {
    Pause pause = rows.pause(kind);
    if (pause == null) return applied();
    return Refusal.KIND_PAUSED.of(
        pause.getKind(), pause.getAuthor(), Instant.ofEpochMilli(pause.getSinceMs()));
  }

  /** A prefix takes the ability for every kind under it. */
  private Permit permit(Author author, String pattern) {
    Outcome form = Forms.pattern(pattern);
    if (refuses(form)) return Permit.refused(form);
    return authority.permit(author.did(), Ability.PAUSE, Patterns.stem(pattern), "");
  }

  private void dropTimer(Pause pause) {
    if (pause.getUntilMs() != 0)
      open.timers().remove(pause.getUntilMs(), Timer.PAUSE_END, pause.getKind());
  }
}
