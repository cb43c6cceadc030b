package io.muster.rules.internal.step;

import static io.muster.ops.internal.text.Text.quoted;
import static io.muster.proto.Reason.CONTENT_TOO_LARGE;
import static io.muster.proto.Reason.MALFORMED_DID;
import static io.muster.proto.Reason.MALFORMED_KIND;
import static io.muster.proto.Reason.MALFORMED_NAME;
import static io.muster.proto.Reason.QUOTA_REACHED;
import static io.muster.proto.Reason.VALUE_OUT_OF_RANGE;
import static io.muster.rules.internal.step.Outcomes.applied;
import static io.muster.rules.internal.step.Outcomes.firstRefusal;
import static io.muster.rules.internal.step.Outcomes.rejected;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Outcome;
import io.muster.proto.RetryPolicy;

/** Checks of the form of the fields in an action. */
public final class Forms {
  private Forms() {}

  public static Outcome name(String field, String text) {
    return name(field, text, Bounds.NAME_BYTES);
  }

  public static Outcome name(String field, String text, int maxBytes) {
    if (isName(text, maxBytes)) return applied();
    return rejected(
        MALFORMED_NAME,
        field + " " + quoted(text) + " must have 1 to " + maxBytes + " bytes, none of them NUL");
  }

  public static Outcome optionalName(String field, String text) {
    return text.isEmpty() ? applied() : name(field, text);
  }

  public static Outcome kind(String text) {
    if (isName(text, Bounds.NAME_BYTES) && text.indexOf('*') < 0) return applied();
    return rejected(
        MALFORMED_KIND, "kind " + quoted(text) + " must have 1 to 255 bytes, and no * or NUL");
  }

  public static Outcome pattern(String text) {
    if (isName(text, Bounds.NAME_BYTES) && Patterns.isValid(text)) return applied();
    return rejected(
        MALFORMED_KIND,
        quoted(text) + " must be a name of 1 to 255 bytes, a prefix such as gpu.*, or *");
  }

  public static Outcome did(String text) {
    if (Did.isValid(text)) return applied();
    return rejected(
        MALFORMED_DID, quoted(text) + " is not an Ed25519 did:key; those start with did:key:z6Mk");
  }

  public static Outcome size(String field, ByteString content, int maxBytes) {
    if (content.size() <= maxBytes) return applied();
    return rejected(
        CONTENT_TOO_LARGE,
        "the "
            + field
            + " has "
            + content.size()
            + " bytes and the limit is "
            + maxBytes
            + "; store it elsewhere and send a reference");
  }

  public static Outcome range(String field, long value, long least, long most) {
    if (value >= least && value <= most) return applied();
    return rejected(
        VALUE_OUT_OF_RANGE, field + " is " + value + " and must be from " + least + " to " + most);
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
    return rejected(QUOTA_REACHED, "the limit of " + most + " " + things + " is reached");
  }

  private static boolean isName(String text, int maxBytes) {
    return !text.isEmpty() && Text.fits(text, maxBytes) && text.indexOf('\0') < 0;
  }
}
