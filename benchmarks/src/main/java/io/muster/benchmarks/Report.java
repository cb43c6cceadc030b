package io.muster.benchmarks;

import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonObject;
import io.muster.load.internal.Load;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** The figures of a run, and the ratios between them. */
final class Report {
  private final long startNanos = System.nanoTime();
  private final JsonArray figures = new JsonArray();
  private final JsonArray ratios = new JsonArray();
  private final JsonObject notes = new JsonObject();
  private final List<String> figureRows = new ArrayList<>();
  private final List<String> ratioRows = new ArrayList<>();

  static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  static String shown(double value) {
    String format = value >= 100 ? "%,.0f" : value >= 10 ? "%.1f" : "%.2f";
    return String.format(Locale.ROOT, format, value);
  }

  void note(String name, String text) {
    notes.addProperty(name, text);
  }

  /** Records a figure of Muster with its shipped defaults, on one broker. */
  double figure(String name, String unit, double value) {
    return figure(name, unit, List.of(value));
  }

  double figure(String name, String unit, List<Double> rounds) {
    return figure(name, Conditions.SHIPPED, unit, rounds);
  }

  /** Records a figure's rounds, and returns their median. */
  double figure(String name, Conditions conditions, String unit, List<Double> rounds) {
    double median = median(rounds);
    JsonArray each = new JsonArray();
    rounds.forEach(each::add);
    JsonObject figure = entry(name, median);
    figure.addProperty("unit", unit);
    figure.add("rounds", each);
    figure.addProperty("settings", conditions.settings());
    figure.addProperty("survives", conditions.survives());
    figures.add(figure);
    String spread = rounds.stream().map(Report::shown).collect(Collectors.joining(" · "));
    String row =
        row(
            name,
            shown(median) + " " + unit,
            rounds.size() > 1 ? spread : "",
            conditions.settings(),
            conditions.survives());
    figureRows.add(row);
    System.err.printf(Locale.ROOT, "%4.0f s %s%n", Load.secondsSince(startNanos), row);
    return median;
  }

  void ratio(String name, double value) {
    ratios.add(entry(name, value));
    ratioRows.add(row(name, shown(value) + "×"));
  }

  /** Prints the tables, and writes them with the JSON into a folder. */
  void write(Path folder) throws IOException {
    note("Length of the run", shown(Load.secondsSince(startNanos) / 60) + " minutes");
    List<String> lines = new ArrayList<>();
    lines.addAll(heading("Figure", "Median", "Rounds", "Settings", "An acknowledged job survives"));
    lines.addAll(figureRows);
    lines.add("");
    lines.addAll(heading("Ratio", "Result"));
    lines.addAll(ratioRows);
    lines.add("");
    notes.asMap().forEach((name, text) -> lines.add("- " + name + ": " + text.getAsString()));
    lines.forEach(System.out::println);
    Files.write(folder.resolve("results.md"), lines);
    JsonObject all = new JsonObject();
    all.add("figures", figures);
    all.add("ratios", ratios);
    all.add("notes", notes);
    System.out.println("\n" + all);
    Files.writeString(
        folder.resolve("results.json"), new GsonBuilder().setPrettyPrinting().create().toJson(all));
  }

  private static List<String> heading(String... names) {
    return List.of(row(names), "|" + " --- |".repeat(names.length));
  }

  private static JsonObject entry(String name, double value) {
    JsonObject entry = new JsonObject();
    entry.addProperty("name", name);
    entry.addProperty("value", value);
    return entry;
  }

  private static String row(String... cells) {
    return "| " + String.join(" | ", cells) + " |";
  }
}
