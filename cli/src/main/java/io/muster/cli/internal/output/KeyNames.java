package io.muster.cli.internal.output;

import io.muster.proto.Job;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Shows keys to people: {@code gpu-box (did:key:z6Mk…Xh9bob)} for a member with a name, and in full
 * for any other.
 *
 * @param nameOf gives a did:key's name, or ""
 */
public record KeyNames(UnaryOperator<String> nameOf) {
  static final KeyNames NONE = new KeyNames(did -> "");

  private static final String START = "did:key:z6Mk";
  private static final int END_SHOWN = 6;
  private static final Pattern QUOTED_OR_KEY = Pattern.compile("\"[^\"]*\"|" + START + "\\w{44}");

  public static KeyNames of(Map<String, String> byDid) {
    return new KeyNames(did -> byDid.getOrDefault(did, ""));
  }

  public String show(String did) {
    String name = did.startsWith(START) ? nameOf.apply(did) : "";
    if (name.isEmpty()) return did;
    return name + " (" + START + "…" + did.substring(did.length() - END_SHOWN) + ")";
  }

  /** Shows each key in a sentence of ours. What that has in quotes is a user's text, and stays. */
  public String in(String sentence) {
    return QUOTED_OR_KEY
        .matcher(sentence)
        .replaceAll(found -> Matcher.quoteReplacement(show(found.group())));
  }

  /** Returns a job's error, which is the handler's own text unless someone cancelled the job. */
  public String errorOf(Job job) {
    return job.getState() == Job.State.CANCELLED ? in(job.getError()) : job.getError();
  }
}
