package io.muster.rules.internal.paging;

import com.google.protobuf.ByteString;
import io.muster.rules.internal.store.Tuple;

/** The forms that a row's position in a listing takes. */
public enum Position {
  NAME,
  KIND_AND_CONTEXT,
  TIME_AND_NAME,
  /** A task's rank, in a graph that the reader may see. */
  RANK,
  /** A number that counts hidden rows too, such as an op's order of arrival. */
  ORDER,
  /** A lane, then the places in it of a key and of a job. A place holds an order of arrival. */
  LANE_AND_PLACES,

  /** The age at which a listing of jobs ends, then a job's age and id. An age holds an order. */
  AGES_AND_NAME;

  private static final int PLACES_BYTES = 24;
  private static final int AGES_BYTES = 32;

  /** Returns whether even the position of a row that a reader may see tells of hidden ones. */
  public boolean countsHiddenRows() {
    return this == ORDER || this == LANE_AND_PLACES || this == AGES_AND_NAME;
  }

  /** Returns whether the first release, which seals no token, has listings of this form. */
  public boolean isInFirstRelease() {
    return this != AGES_AND_NAME;
  }

  boolean fits(byte[] position) {
    return switch (this) {
      case NAME -> isText(position, 0);
      case KIND_AND_CONTEXT -> isText(position, 0) && Tuple.split(Tuple.text(position)).size() > 1;
      case TIME_AND_NAME -> isText(position, Long.BYTES) && Tuple.number(position) >= 0;
      case RANK, ORDER -> position.length == Long.BYTES && Tuple.number(position) >= 0;
      case LANE_AND_PLACES -> position.length > PLACES_BYTES;
      case AGES_AND_NAME -> isText(position, AGES_BYTES);
    };
  }

  private static boolean isText(byte[] position, int from) {
    return position.length > from
        && position[from] != 0
        && ByteString.copyFrom(position, from, position.length - from).isValidUtf8();
  }
}
