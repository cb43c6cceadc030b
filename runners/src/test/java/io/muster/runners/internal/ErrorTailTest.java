package io.muster.runners.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.muster.ops.internal.text.ErrorSummary;
import java.io.IOException;
import java.io.OutputStream;
import org.junit.jupiter.api.Test;

class ErrorTailTest {
  @Test
  void keepsTheLineThatNamesTheError_thoughALongTraceFollowsIt() throws IOException {
    ErrorTail errors = new ErrorTail(OutputStream.nullOutputStream());
    for (int i = 0; i < 30_000; i++) errors.write(("step " + i + "\n").getBytes(UTF_8));
    errors.write("panic: no plan\n".getBytes(UTF_8));
    for (int i = 0; i < 1_000; i++) errors.write(("goroutine " + i + "\n").getBytes(UTF_8));

    String detail = Runner.exited(2, errors).getMessage();

    assertThat(ErrorSummary.of(detail)).isEqualTo("panic: no plan");
    assertThat(detail)
        .hasSizeLessThanOrEqualTo(2048)
        .startsWith("exit code 2: ")
        .endsWith("goroutine 999");
  }
}
