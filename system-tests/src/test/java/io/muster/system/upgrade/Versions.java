package io.muster.system.upgrade;

import com.google.gson.JsonObject;
import io.muster.cli.Finished;

/** Finds versions of the rules in what commands print, as a script would. */
final class Versions {
  private Versions() {}

  /** Takes the end of {@code group show --json}. */
  static int ofGroup(Finished shown) {
    return shown.ok().rows().get(0).getAsJsonObject("group").get("rulesVersion").getAsInt();
  }

  /** Takes the end of {@code doctor --json}, and returns its finding on the rules as one line. */
  static String onOffer(Finished examined) {
    JsonObject finding =
        examined.rows().stream()
            .filter(row -> row.get("subject").getAsString().equals("rules"))
            .findFirst()
            .orElseThrow(() -> new AssertionError("no finding on the rules in " + examined));
    String fix = finding.get("fix").getAsString();
    return finding.get("level").getAsString()
        + " "
        + finding.get("detail").getAsString()
        + (fix.isEmpty() ? "" : "; " + fix);
  }
}
