package io.muster.cli.internal.output;

import com.google.gson.JsonObject;
import com.google.protobuf.MessageOrBuilder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** One thing, for people: a name and a value on each line. Empty values are left out. */
public final class Details {
  private final Map<String, List<String>> values = new LinkedHashMap<>();

  public Details with(String name, Object value) {
    if (!value.toString().isEmpty()) values.put(name, List.of(value.toString()));
    return this;
  }

  /** Adds a value of several lines, which are printed under each other. */
  public Details withLines(String name, List<String> lines) {
    if (!lines.isEmpty())
      values.put(name, lines.stream().map(it -> it.replace("\t", "    ")).toList());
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
    values.forEach(
        (name, lines) -> {
          out.line(name + " ".repeat(width - name.length()) + lines.get(0));
          lines.stream().skip(1).forEach(line -> out.line(" ".repeat(width) + line));
        });
  }
}
