package io.muster.cli.internal.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageOrBuilder;
import com.google.protobuf.util.JsonFormat;
import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Locale;

/**
 * Results go to standard output, as text or as JSON, and notes to standard error. Lines are written
 * whole, from any thread, and control characters in them are spelled out, not obeyed.
 */
public final class Output {
  private static final int EXCERPT_BYTES = 200;

  private final OutputStream out;
  private final OutputStream err;
  private final boolean json;
  private final KeyNames names;

  /** Standard output is a pipe whose reader has gone, as after {@code | head}. */
  public static final class ReaderGoneException extends RuntimeException {
    private static final long serialVersionUID = 1L;
  }

  public Output(OutputStream out, OutputStream err, boolean json) {
    this(out, err, json, KeyNames.NONE);
  }

  public Output(OutputStream out, OutputStream err, boolean json, KeyNames names) {
    this.names = json ? KeyNames.NONE : names;
    this.out = out;
    this.err = err;
    this.json = json;
  }

  public boolean isJson() {
    return json;
  }

  /** Returns how keys are shown. Under {@code --json} no name is looked up. */
  public KeyNames names() {
    return names;
  }

  /** Prints a result: the message under {@code --json}, and otherwise the text. */
  public void result(MessageOrBuilder message, String text) {
    boolean queued = message instanceof Receipt receipt && receipt.getReason() == Reason.IN_OUTBOX;
    line(json ? toJson(message) : queued ? "queued: " + text : text);
  }

  public void result(JsonObject object, String text) {
    line(json ? object.toString() : text);
  }

  /** Starts a listing. Close it after the last row. */
  public Listing table(String... headings) {
    return new Listing(this, headings);
  }

  /** Prints a line whatever the format. */
  public void line(String line) {
    text(printable(line) + "\n");
  }

  /** Prints a line to standard error. */
  public void note(String line) {
    synchronized (err) {
      try {
        err.write((printable(line) + "\n").getBytes(UTF_8));
      } catch (IOException ignored) {
        // There is nowhere left to report it, and the exit code still tells the outcome.
      }
    }
  }

  /** Tells of input that is used as it is, though it looks like a mistake. */
  public void warn(String words) {
    note("warning: " + words);
  }

  /** Prints bytes as they are, such as a job's result for a pipe. */
  public void bytes(byte[] bytes) {
    synchronized (out) {
      try {
        out.write(bytes);
      } catch (IOException e) {
        if (String.valueOf(e.getMessage()).contains("Broken pipe")) throw new ReaderGoneException();
        throw CommandException.failed("cannot write the output: " + e.getMessage());
      }
    }
  }

  public void text(String ourOwn) {
    bytes(ourOwn.getBytes(UTF_8));
  }

  /** Returns Protobuf's JSON on one line, with fields at their defaults too. */
  public static String toJson(MessageOrBuilder message) {
    try {
      return JsonFormat.printer()
          .alwaysPrintFieldsWithNoPresence()
          .omittingInsignificantWhitespace()
          .print(message);
    } catch (InvalidProtocolBufferException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Returns the same as an object, to which a command can add fields of its own. */
  public static JsonObject toJsonObject(MessageOrBuilder message) {
    return JsonParser.parseString(toJson(message)).getAsJsonObject();
  }

  /** Returns a constant's name as a word for people. */
  public static String word(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  /** Returns, for example, {@code 1 job} or {@code 2 jobs}. */
  public static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }

  /** Returns the start of a user's bytes if they are text, and their size unless that is all. */
  public static String excerpt(ByteString bytes) {
    String size = "(" + count(bytes.size(), "byte") + ")";
    if (!bytes.isValidUtf8()) return size;
    String text = bytes.toStringUtf8().stripTrailing();
    return Text.fits(text, EXCERPT_BYTES) ? text : Text.cut(text, EXCERPT_BYTES) + "... " + size;
  }

  /** Escapes as JSON does, so a line of JSON means the same afterwards. */
  public static String printable(String text) {
    StringBuilder safe = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      boolean reordersText = (c >= 0x2028 && c <= 0x202e) || (c >= 0x2066 && c <= 0x2069);
      if (c == '\n') {
        safe.append("\\n");
      } else if (Character.isISOControl(c) || reordersText) {
        safe.append(String.format("\\u%04x", (int) c));
      } else {
        safe.append(c);
      }
    }
    return safe.toString();
  }
}
