package io.muster.checkers.internal;

import static io.muster.ops.internal.text.Text.quoted;

import com.google.protobuf.TextFormat;
import io.muster.proto.Capability.Ability;
import io.muster.proto.Graph;
import io.muster.proto.Job;
import io.muster.proto.Outcome;
import io.muster.proto.Reason;
import io.muster.proto.Schedule;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds the answer to an action on something hidden to the one that its absence would get. */
final class Secrecy {
  /** What there is to know of a job, graph or schedule. {@code parties} made it or hold it. */
  private record Facts(List<String> kinds, String context, List<String> parties) {}

  private final GroupModel group;
  private final AuthorityModel authority;
  private final RosterModel roster;

  Secrecy(GroupModel group, AuthorityModel authority, RosterModel roster) {
    this.group = group;
    this.authority = authority;
    this.roster = roster;
  }

  /**
   * Returns how an answer gives something hidden away, if it does.
   *
   * @param heldIt the key has held the subject during this entry
   */
  Optional<String> leak(String did, Subject subject, Entry.Verdict verdict, boolean heldIt) {
    Outcome outcome = verdict.ownOutcome();
    Facts facts = facts(subject);
    boolean answered = outcome != null || verdict.reason() == Reason.NONE;
    if (!answered || facts == null || !isHidden(did, subject, facts, heldIt))
      return Optional.empty();
    if (verdict.action().hasDeleteSchedule() && group.isAdmin(did)) return Optional.empty();

    boolean ofPause = verdict.action().hasPauseSchedule() || verdict.action().hasResumeSchedule();
    if (ofPause && authority.mayPause(did, subject.id())) return Optional.empty();
    String about =
        "%s of %s, which is hidden from %s,"
            .formatted(verdict.action().getActionCase(), quoted(subject.id()), did);
    // An op that has done all that it may is refused before anything is looked up.
    boolean asAbsent =
        verdict.reason() == subject.sort().absent || verdict.reason() == Reason.QUOTA_REACHED;
    if (!asAbsent && !subject.makesIt()) return Optional.of(about + " got " + verdict.reason());
    if (outcome == null) return Optional.empty();
    String asked =
        TextFormat.printer().escapingNonAscii(false).printToString(verdict.action()) + did;
    return Stream.of(facts.kinds(), facts.parties(), List.of(facts.context()))
        .flatMap(List::stream)
        .filter(name -> !asked.contains(name) && tells(outcome, name))
        .findFirst()
        .map(name -> about + " got an answer that names " + name);
  }

  private boolean isHidden(String did, Subject subject, Facts facts, boolean heldIt) {
    if (!group.isIn(did, facts.context())) return true;
    if (heldIt || facts.parties().contains(did)) return false;
    return facts.kinds().stream()
        .anyMatch(
            kind ->
                Stream.of(Ability.READ, Ability.CLAIM, subject.needed())
                    .noneMatch(ability -> authority.may(did, ability, kind, "")));
  }

  private @Nullable Facts facts(Subject subject) {
    return switch (subject.sort()) {
      case JOB -> {
        Job job = roster.jobs.get(subject.id());
        yield job == null
            ? null
            : new Facts(
                List.of(job.getKind()),
                job.getContext(),
                List.of(job.getScheduler(), job.getClaimer()));
      }
      case GRAPH -> {
        Graph graph = roster.graphs.get(subject.id());
        yield graph == null
            ? null
            : new Facts(graph.getKindsList(), graph.getContext(), List.of(graph.getScheduler()));
      }
      case SCHEDULE -> {
        Schedule schedule = group.schedules.get(subject.id());
        yield schedule == null
            ? null
            : new Facts(
                List.of(schedule.getKind()), schedule.getContext(), List.of(schedule.getAuthor()));
      }
    };
  }

  private static boolean tells(Outcome outcome, String name) {
    String spelled = name.startsWith("did:") ? name : quoted(name);
    return outcome.getValuesList().contains(name) || outcome.getDetail().contains(spelled);
  }
}
