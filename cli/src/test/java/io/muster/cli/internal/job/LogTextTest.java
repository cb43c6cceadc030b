package io.muster.cli.internal.job;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import io.muster.proto.AttemptLog;
import io.muster.proto.JobLog;
import io.muster.proto.LogChunk;
import org.junit.jupiter.api.Test;

class LogTextTest {
  private static final String HEADING = "--- attempt 1 by ann ---\n";

  private final LogText text = new LogText();

  @Test
  void controlCharactersAreSpelledOut_whereverTheChunksFall() {
    byte[] bytes = "é😀\tz\033]0;t\007\u009b2J\u202e\b\0\r\n10%\r20%".getBytes(UTF_8);
    StringBuilder shown = new StringBuilder();

    for (byte one : bytes) shown.append(text.of(log(1, 0, one)));

    assertThat(shown + text.end())
        .isEqualTo(HEADING + "é😀\tz\\u001b]0;t\\u0007\\u009b2J\\u202e\\u0008\\u0000\n10%\n20%\n");
  }

  @Test
  void bytesThatAreNotTextAreReplaced() {
    assertThat(text.of(log(1, 0, (byte) 0x9b, (byte) 'a', (byte) 0xe2)) + text.end())
        .isEqualTo(HEADING + "\uFFFDa\uFFFD\n");
  }

  @Test
  void cutsAndAttemptsEachGetALineOfTheirOwn() {
    JobLog first = log(1, 0, (byte) 'a').toBuilder().setAttemptsCut(2).build();

    assertThat(text.of(first) + text.of(log(1, 70, (byte) 'b')) + text.of(log(2, 1)) + text.end())
        .isEqualTo(
            """
            [... the logs of 2 earlier attempts cut ...]
            --- attempt 1 by ann ---
            a
            [... 70 bytes cut ...]
            b
            --- attempt 2 by ann ---
            [... 1 byte cut ...]
            """);
  }

  private static JobLog log(int attempt, long cutBytes, byte... data) {
    LogChunk.Builder chunk =
        LogChunk.newBuilder().setCutBytes(cutBytes).setData(ByteString.copyFrom(data));
    return JobLog.newBuilder()
        .addAttempts(AttemptLog.newBuilder().setAttempt(attempt).setWriter("ann").addChunks(chunk))
        .build();
  }
}
