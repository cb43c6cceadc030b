package io.muster.rules.internal.listing;

import io.muster.ops.internal.crypto.Sha256;
import io.muster.ops.internal.text.ErrorSummary;
import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Job;
import io.muster.rules.internal.store.Tuple;
import java.util.Arrays;
import java.util.regex.Pattern;

/**
 * What failures have in common: their kind, and the summary of the error with {@code #} in place of
 * each number and id.
 */
public record ErrorCause(String kind, String summary) {
  private static final int ID_BYTES = 6;

  /** Less than a summary may have, since where a long one was cut depends on the ids in it. */
  private static final int SUMMARY_BYTES = 160;

  private static final int LINES_PER_ROW = 8;

  /** A shorter job id or key could as well be a word of the message. */
  private static final int SHORTEST_OWN_NAME = 3;

  private static final Pattern ID = Pattern.compile("[0-9a-f]{" + 2 * ID_BYTES + "}");

  /** A UUID, an ISO 8601 time, a did:key or an address for mail. */
  private static final Pattern COMPOUND =
      Pattern.compile(
          "(?<![\\w.+-])(?:[\\w.+-]++@[\\w-]++\\.[\\w.-]++)"
              + "|\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"
              + "|\\d{4}-\\d\\d-\\d\\d[T ]\\d\\d:\\d\\d[\\d:.]*+(?:Z|[+-][\\d:]++)?"
              + "|did:key:\\w++");

  private static final Pattern WORD = Pattern.compile("\\p{Alnum}++");

  /** A class's name with a number in it, such as {@code S3UploadError}. */
  private static final Pattern CLASS_NAME =
      Pattern.compile("[A-Z][A-Za-z]*+\\d{1,3}+[A-Z][a-z]{2}[A-Za-z]*+");

  /** Hex digits, or letters among digits, or a long word with a digit. */
  private static final Pattern RANDOM =
      Pattern.compile(
          "(?=.*\\d)(?:(?:0[xX])?\\p{XDigit}++|.{16,}+)|\\p{XDigit}{8,}+|\\D*+\\d++\\D++\\d.*+");

  private static final Pattern DIGITS = Pattern.compile("\\d++");

  /** What is left of a negative number, a fraction, an address or a list. */
  private static final Pattern MARKS = Pattern.compile("(?:(?<![\\w#])-)?#(?:[.,:/-]#)*+");

  /** Returns whether a job has something to group it by. */
  public static boolean appliesTo(Job job) {
    return job.getState() == Job.State.FAILED || !job.getError().isEmpty();
  }

  public static ErrorCause of(Job job) {
    String line = ErrorSummary.of(job.getError());
    line = without(without(line, job.getJobId()), job.getKey());
    line = COMPOUND.matcher(line).replaceAll("#");
    line = WORD.matcher(line).replaceAll(word -> evened(word.group()));
    line = MARKS.matcher(line).replaceAll("#");
    return new ErrorCause(job.getKind(), Text.cut(line, SUMMARY_BYTES));
  }

  /** Returns how many rows of a scan it is worth to find a job's cause, beyond the job's own. */
  public static int cost(Job job) {
    return (int) job.getError().chars().filter(c -> c == '\n' || c == '\r').count() / LINES_PER_ROW;
  }

  public static boolean isId(String text) {
    return ID.matcher(text).matches();
  }

  public String id() {
    return Hex.of(Arrays.copyOf(Sha256.of(Tuple.of(Tuple.join(kind, summary))), ID_BYTES));
  }

  private static String evened(String word) {
    if (CLASS_NAME.matcher(word).matches()) return word;
    return RANDOM.matcher(word).matches() ? "#" : DIGITS.matcher(word).replaceAll("#");
  }

  private static String without(String line, String name) {
    if (name.length() < SHORTEST_OWN_NAME || !line.contains(name)) return line;
    return line.replaceAll("(?<!\\p{Alnum})" + Pattern.quote(name) + "(?!\\p{Alnum})", "#");
  }
}
