package io.muster.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import java.util.List;

/** What a command left when it ended. */
public record Finished(int exitCode, String out, String err) {
  /** Asserts exit code 0. */
  @CanIgnoreReturnValue
  public Finished ok() {
    assertThat(exitCode).as("the exit code after:%n%s%s", out, err).isZero();
    return this;
  }

  /** Asserts the exit code, and that the error is one line with all these parts. */
  @CanIgnoreReturnValue
  public Finished fails(int expected, String... parts) {
    assertThat(exitCode).as("the exit code after:%n%s%s", out, err).isEqualTo(expected);
    assertThat(err).hasLineCount(1).startsWith("muster: ");
    for (String part : parts) assertThat(err).contains(part);
    return this;
  }

  /** Returns the output of a successful command, without the line's end. */
  public String text() {
    return ok().out.strip();
  }

  /** Returns each line of the output as a JSON object. */
  public List<JsonObject> rows() {
    return out.lines().map(line -> JsonParser.parseString(line).getAsJsonObject()).toList();
  }

  /** Returns one field of every row. */
  public List<String> column(String field) {
    return rows().stream().map(row -> row.get(field).getAsString()).toList();
  }
}
