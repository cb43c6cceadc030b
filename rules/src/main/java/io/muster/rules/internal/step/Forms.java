package io.muster.rules.internal.step;

import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Outcome;
import io.muster.proto.RetryPolicy;
import io.muster.rules.internal.refusal.Refusal;

/** Checks of the form of the fields in an action. */
public final class Forms {
  private Forms() {}

  public static Outcome name(String field, String text) {
    return name(field, text, Bounds.NAME_BYTES);
  }

  public static Outcome name(String field, String text, int maxBytes) {
    if (isName(text, maxBytes)) return applied();
    return Refusal.MALFORMED_NAME.of(field, text, maxBytes);
  }

  public static Outcome optionalName(String field, String text) {
    return text.isEmpty() ? applied() : name(field, text);
  }

  public static Outcome kind(String text) {
    if (isName(text, Bounds.NAME_BYTES) && text.indexOf('*') < 0) return applied();
    return Refusal.MALFORMED_KIND.of(text);
  }

  public static Outcome pattern(String text) {
    if (isName(text, Bounds.NAME_BYTES) && Patterns.isValid(text)) return applied();
    return Refusal.MALFORMED_PATTERN.of(text);
  }

  public static Outcome did(String text) {
    if (Did.isValid(text)) return applied();
    return Refusal.MALFORMED_DID.of(text);
  }

  public static Outcome size(String field, ByteString content, int maxBytes) {
    if (content.size() <= maxBytes) return applied();
    return Refusal.CONTENT_TOO_LARGE.of(field, content.size(), maxBytes);
  }

  public static Outcome range(String field, long value, long least, long most) {
    if (value >= least && value <= most) return applied();
    return Refusal.VALUE_OUT_OF_RANGE.of(field, value, least, most);
  }

  /** Checks an unsigned field, which Java reads as negative from 2^31 on. */
  public static Outcome count(String field, int value, int most) {
    return range(field, Integer.toUnsignedLong(value), 0, most);
  }

  public static Outcome retry(RetryPolicy retry) {
    return firstRefusal(
        count("max_attempts", retry.getMaxAttempts(), Integer.MAX_VALUE),
        count("backoff_ms", retry.getBackoffMs(), Integer.MAX_VALUE),
        count("max_backoff_ms", retry.getMaxBackoffMs(), Integer.MAX_VALUE));
  }

  /** Refuses one more of something that has reached its bound. */
  public static Outcome room(String things, long held, long most) {
    if (held < most) return applied();
    return Refusal.QUOTA_REACHED.of(most, things);
  }

  private static boolean isName(String text, int maxBytes) {
    return !text.isEmpty() && Text.fits(text, maxBytes) && text.indexOf('\0') < 0;
  }
}
