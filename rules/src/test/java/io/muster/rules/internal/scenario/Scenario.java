package io.muster.rules.internal.scenario;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.op.HybridClock;
import io.muster.ops.internal.op.VerifiedOp;
import io.muster.proto.Op;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.Step;
import io.muster.rules.internal.rig.Notation;
import io.muster.rules.internal.rig.Rig;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs the commands of one scenario file. docs/testing.md describes them. */
public final class Scenario {
  private static final Pattern OP = Pattern.compile("(sign )?(?:(\\S+) = )?(\\w+)([^:]*):(.*)");

  private static final Pattern ONLY = Pattern.compile("# Version (\\d+)\\b.*");

  private final Rig rig;
  private final Transcript transcript;
  private final Map<String, VerifiedOp> ops = new HashMap<>();
  private final Map<String, ByteString> hashes = new HashMap<>();

  public Scenario(Rig rig) {
    this.rig = rig;
    this.transcript = new Transcript(rig.names);
    hashes.put("zeros", ByteString.copyFrom(new byte[32]));
  }

  /** Returns the versions that a file runs under: the one that its first line names, or all. */
  public static List<RulesVersion> versions(List<String> lines) {
    Matcher only = ONLY.matcher(lines.get(0));
    if (!only.matches()) return List.of(RulesVersion.values());
    return List.of(RulesVersion.stored(Integer.parseInt(only.group(1))));
  }

  /** Returns the file as it should read: each command followed by its output, indented. */
  public String run(List<String> lines) {
    StringBuilder file = new StringBuilder();
    for (String line : lines) {
      if (line.startsWith("  ")) continue;
      file.append(line).append('\n');
      if (line.isEmpty() || line.startsWith("#")) continue;
      for (String output : command(line)) {
        file.append("  ").append(rig.names.shorten(output)).append('\n');
      }
    }
    return file.toString();
  }

  private List<String> command(String line) {
    List<String> words = Notation.split(line, " ");
    String rest = line.substring(words.get(0).length()).strip();
    switch (words.get(0)) {
      case "found" -> rig.found(rest);
      case "admit" -> rig.admit(words.get(1), words.stream().skip(2).toArray(String[]::new));
      case "given" -> assertThat(command(rest)).as(line).anyMatch(it -> it.endsWith("APPLIED"));
      case "token" -> {
        long forMs = Notation.number(words.get(6));
        String parent = words.size() > 8 ? words.get(8) : "";
        rig.token(words.get(1), words.get(2), words.get(4), words.get(5), forMs, parent);
      }
      case "offer" -> rig.offer(RulesVersion.stored(Integer.parseInt(rest)));
      case "hash" -> hashes.put(rest, rig.view().checkpoint().getStateHash());
      case "jump" -> rig.jump(Notation.number(rest) - (rest.endsWith("Z") ? rig.nowMs() : 0));
      case "broker" -> rig.setBrokerAhead(brokerAheadMs(words));
      case "wait" -> {
        return pass(Notation.number(rest));
      }
      case "repeat" -> {
        return repeat(Integer.parseInt(words.get(1)), rest.substring(words.get(1).length() + 1));
      }
      case "publish" -> {
        return transcript.of(rig.publish(ops.get(rest)));
      }
      default -> {
        Matcher op = OP.matcher(line);
        if (op.matches()) return op(op);
        return new Queries(rig).answer(words.get(0), words.subList(1, words.size()));
      }
    }
    return List.of();
  }

  private List<String> op(Matcher line) {
    Op.Builder draft = rig.draft(line.group(5));
    for (String option : Notation.split(line.group(4), " ")) {
      String[] nameAndValue = option.split("=", 2);
      set(draft, nameAndValue[0], nameAndValue[1]);
    }
    VerifiedOp op = rig.sign(line.group(3), draft);
    if (line.group(2) != null) {
      ops.put(line.group(2), op);
      rig.names.nameOp(line.group(2), op);
    }
    return line.group(1) == null ? transcript.of(rig.publish(op)) : List.of();
  }

  private void set(Op.Builder draft, String option, String value) {
    switch (option) {
      case "after" ->
          Notation.split(value, ",")
              .forEach(name -> draft.addParents(ops.containsKey(name) ? ops.get(name).id() : name));
      case "hlc" ->
          draft.setHlc(
              HybridClock.reading(
                  value.equals("broker") ? rig.brokerMs() : Notation.number(value), 0));
      case "hash" -> draft.setStateHash(hashes.get(value));
      case "version" -> draft.setVersion(Integer.parseInt(value));
      case "actions" -> {
        while (draft.getActionsCount() < Integer.parseInt(value))
          draft.addActions(draft.getActions(0));
      }
      case "parents" -> {
        while (draft.getParentsCount() < Integer.parseInt(value))
          draft.addParents(draft.getParents(0));
      }
      default -> throw new IllegalArgumentException("no such option: " + option);
    }
  }

  private List<String> pass(long durationMs) {
    List<String> lines = new ArrayList<>();
    for (Step step : rig.pass(durationMs)) {
      String at = "at " + Transcript.time(step.head().getLogTimeMs()) + ": ";
      transcript.of(step).forEach(line -> lines.add(at + line));
    }
    return lines;
  }

  private List<String> repeat(int times, String command) {
    Map<String, Integer> tally = new LinkedHashMap<>();
    for (int i = 0; i < times; i++) {
      List<String> output = command(command.replace("#", Integer.toString(i)));
      tally.merge(output.get(output.size() - 1), 1, Integer::sum);
    }
    return tally.entrySet().stream().map(it -> it.getValue() + " x " + it.getKey()).toList();
  }

  private static long brokerAheadMs(List<String> words) {
    return switch (words.get(1)) {
      case "fast" -> Notation.number(words.get(2));
      case "slow" -> -Notation.number(words.get(2));
      case "right" -> 0;
      default -> throw new IllegalArgumentException("a broker is fast, slow or right");
    };
  }
}
