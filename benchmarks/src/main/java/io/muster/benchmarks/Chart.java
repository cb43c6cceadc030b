package io.muster.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Locale;
import java.util.Map;

/** Draws panels of horizontal bars as one SVG. */
final class Chart {
  private static final int WIDTH = 720;
  private static final int LABEL_WIDTH = 220;
  private static final int BAR_WIDTH = 410;
  private static final int ROW_HEIGHT = 26;

  private final StringBuilder body = new StringBuilder();
  private int top = 8;

  /** Adds a panel. Bars whose label starts with {@code ours} stand out. */
  void panel(String title, Map<String, Double> bars, String ours) {
    top += ROW_HEIGHT;
    body.append(text(16, top, "font-weight='600'", title));
    double longest = Collections.max(bars.values());
    bars.forEach(
        (label, value) -> {
          top += ROW_HEIGHT;
          long length = Math.max(2, Math.round(BAR_WIDTH * value / longest));
          String colour = label.startsWith(ours) ? "#2563eb" : "#9ca3af";
          body.append(text(LABEL_WIDTH - 10, top, "text-anchor='end'", label));
          body.append(
              String.format(
                  Locale.ROOT,
                  "<rect x='%d' y='%d' width='%d' height='18' rx='2' fill='%s'/>\n",
                  LABEL_WIDTH,
                  top - 14,
                  length,
                  colour));
          body.append(text(LABEL_WIDTH + length + 8, top, "", Report.shown(value)));
        });
    top += ROW_HEIGHT / 2;
  }

  void write(Path file) throws IOException {
    String svg =
        """
        <svg xmlns='http://www.w3.org/2000/svg' width='%s' height='%s' font-family='sans-serif' font-size='14' fill='#111827'>
        <rect width='100%%' height='100%%' fill='white'/>
        %s</svg>
        """
            .formatted(WIDTH, top + 8, body);
    Files.writeString(file, svg);
  }

  private static String text(long x, int y, String attributes, String content) {
    return "<text x='" + x + "' y='" + y + "' " + attributes + ">" + content + "</text>\n";
  }
}
