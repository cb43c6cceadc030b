package io.muster.cli.internal.output;

import com.google.gson.JsonObject;
import com.google.protobuf.MessageOrBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A listing of any length: aligned columns, or under {@code --json} one object a row. */
public final class Listing implements AutoCloseable {
  private static final int ROWS_THAT_SET_WIDTHS = 200;
  private static final int WIDEST_PADDING = 80;

  private final Output out;
  private final int[] widths;
  private final List<String[]> held = new ArrayList<>();
  private long rows;

  Listing(Output out, String... headings) {
    this.out = out;
    this.widths = new int[headings.length];
    hold(headings);
  }

  public void row(MessageOrBuilder message, Object... cells) {
    if (out.isJson()) {
      out.line(Output.toJson(message));
    } else {
      add(cells);
    }
  }

  public void row(JsonObject object, Object... cells) {
    if (out.isJson()) {
      out.line(object.toString());
    } else {
      add(cells);
    }
  }

  /** Adds a row for people only, whose last cell runs on over the columns that are left. */
  public void remark(Object... cells) {
    if (out.isJson()) return;
    int runningOn = cells.length - 1;
    int width = widths[runningOn];
    hold(printable(cells));
    widths[runningOn] = width;
    if (++rows >= ROWS_THAT_SET_WIDTHS) flush();
  }

  public KeyNames names() {
    return out.names();
  }

  /** Prints the rows so far, for a listing that waits for more. */
  public void flush() {
    if (rows == 0) return;
    for (String[] cells : held) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < cells.length; i++) {
        line.append(cells[i]).append(" ".repeat(2 + Math.max(0, widths[i] - cells[i].length())));
      }
      out.line(line.toString().stripTrailing());
    }
    held.clear();
  }

  /** Says so on standard error if a listing for people has no rows. */
  public void ifEmpty(String note) {
    if (rows == 0 && !out.isJson()) out.note(note);
  }

  @Override
  public void close() {
    flush();
  }

  private void add(Object... cells) {
    hold(printable(cells));
    if (++rows >= ROWS_THAT_SET_WIDTHS) flush();
  }

  private static String[] printable(Object[] cells) {
    return Arrays.stream(cells)
        .map(c -> Output.printable(String.valueOf(c)))
        .toArray(String[]::new);
  }

  private void hold(String[] cells) {
    for (int i = 0; i < cells.length; i++) {
      widths[i] = Math.max(widths[i], Math.min(WIDEST_PADDING, cells[i].length()));
    }
    held.add(cells);
  }
}
