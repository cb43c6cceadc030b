package io.muster.cli.internal.output;

import com.google.gson.JsonObject;
import com.google.protobuf.MessageOrBuilder;
import java.util.LinkedHashMap;
import java.util.Map;

/** One thing, for people: a name and a value on each line. Empty values are left out. */
public final class Details {
  private final Map<String, String> values = new LinkedHashMap<>();

  public Details with(String name, Object value) {
    if (!value.toString().isEmpty()) values.put(name, value.toString());
    return this;
  }

  /** Prints the message under {@code --json}, and otherwise these lines. */
  public void print(Output out, MessageOrBuilder message) {
    if (out.isJson()) {
      out.line(Output.toJson(message));
    } else {
      printLines(out);
    }
  }

  public void print(Output out, JsonObject object) {
    if (out.isJson()) {
      out.line(object.toString());
    } else {
      printLines(out);
    }
  }

  private void printLines(Output out) {
    int width = values.keySet().stream().mapToInt(String::length).max().orElse(0) + 2;
    values.forEach((name, value) -> out.line(name + " ".repeat(width - name.length()) + value));
  }
}
