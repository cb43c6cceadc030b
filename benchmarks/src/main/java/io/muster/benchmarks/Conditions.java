package io.muster.benchmarks;

/**
 * What a figure was measured under.
 *
 * @param survives what an acknowledged job has survived, or "" if the figure is not about jobs
 */
record Conditions(String settings, String survives) {
  static final Conditions SHIPPED = new Conditions("shipped defaults", Broker.DURABILITY);

  /** For a yardstick that stores nothing. */
  static Conditions storingNothing(String settings) {
    return new Conditions(settings, "");
  }

  Conditions and(String more) {
    return new Conditions(settings.isEmpty() ? more : settings + "; " + more, survives);
  }
}
