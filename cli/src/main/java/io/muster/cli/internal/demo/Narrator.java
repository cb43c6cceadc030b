package io.muster.cli.internal.demo;

import com.google.gson.JsonObject;
import io.muster.cli.internal.output.Output;

/** Prints the story as numbered scenes. Under {@code --json} each line is an object. */
final class Narrator {
  private final Output out;
  private int scene;

  Narrator(Output out) {
    this.out = out;
  }

  void scene(String title) {
    scene++;
    if (!out.isJson()) out.line("");
    line(scene + ". " + title);
  }

  void fact(String text) {
    line("   " + text);
  }

  void line(String text) {
    JsonObject row = new JsonObject();
    row.addProperty("scene", scene);
    row.addProperty("text", text.strip());
    out.result(row, text);
  }
}
