package io.muster.cli.internal.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.ByteString;
import io.muster.cli.internal.output.Output;
import io.muster.proto.AttemptLog;
import io.muster.proto.JobLog;
import io.muster.proto.LogChunk;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CodingErrorAction;
import java.util.List;

/**
 * Turns the replies about one job's log into text that cannot act on a terminal: but for tabs and
 * line ends, control characters are spelled out.
 */
final class LogText {
  private final StringBuilder text = new StringBuilder();

  /** The start of a character whose other bytes have not come yet. */
  private ByteString partial = ByteString.EMPTY;

  private int attempt;
  private boolean midLine;
  private boolean afterReturn;

  /** Returns the text of a reply, with a heading for each attempt. */
  String of(JobLog log) {
    if (attempt == 0 && log.getAttemptsCut() > 0) {
      mark(
          "[... the logs of "
              + Output.count(log.getAttemptsCut(), "earlier attempt")
              + " cut ...]");
    }
    for (AttemptLog part : log.getAttemptsList()) {
      if (part.getAttempt() != attempt) {
        mark("--- attempt " + part.getAttempt() + " by " + part.getWriter() + " ---");
      }
      attempt = part.getAttempt();
      part.getChunksList().forEach(this::add);
    }
    return take();
  }

  /** Returns what ends the last line. */
  String end() {
    endLine();
    return take();
  }

  /** Returns one attempt's lines, with no heading. */
  static List<String> lines(AttemptLog attempt) {
    LogText log = new LogText();
    attempt.getChunksList().forEach(log::add);
    return log.end().lines().toList();
  }

  private void add(LogChunk chunk) {
    if (chunk.getCutBytes() > 0)
      mark("[... " + Output.count(chunk.getCutBytes(), "byte") + " cut ...]");
    ByteBuffer bytes = partial.concat(chunk.getData()).asReadOnlyByteBuffer();
    CharBuffer chars = CharBuffer.allocate(bytes.remaining());
    UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE).decode(bytes, chars, false);
    partial = ByteString.copyFrom(bytes);
    for (chars.flip(); chars.hasRemaining(); ) add(chars.get());
  }

  /** A carriage return ends a line too, so that no line can hide another. */
  private void add(char next) {
    midLine = next != '\n' && next != '\r';
    if (midLine) text.append(next == '\t' ? "\t" : Output.printable(String.valueOf(next)));
    else if (next == '\r' || !afterReturn) text.append('\n');
    afterReturn = next == '\r';
  }

  private void mark(String line) {
    endLine();
    text.append(Output.printable(line)).append('\n');
  }

  private void endLine() {
    if (!partial.isEmpty()) add('\uFFFD');
    partial = ByteString.EMPTY;
    if (midLine) add('\n');
    afterReturn = false;
  }

  private String take() {
    String taken = text.toString();
    text.setLength(0);
    return taken;
  }
}
