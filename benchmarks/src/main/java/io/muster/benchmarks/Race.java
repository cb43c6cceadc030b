package io.muster.benchmarks;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Has several systems do the same kind of work, in turn, round after round. */
record Race(BenchmarkOptions options, RunFolders folders, Report report) {
  private static final int FEWEST_JOBS = 200;
  private static final int MOST_SIZINGS = 6;
  private static final double TRIAL_SECONDS = 1.5;
  private static final int TRIAL_PASSES = 2;

  /** Runs a number of jobs, and returns the seconds that they took. */
  interface Round {
    double seconds(int jobs) throws Exception;
  }

  record Entrant(String name, Conditions conditions, Round round) {}

  /**
   * Returns each entrant's jobs a second, in their order. Each gets as many jobs as take it about
   * that many seconds.
   */
  List<Double> rates(List<Entrant> entrants, double seconds) throws Exception {
    List<Integer> jobs = new ArrayList<>();
    List<List<Double>> rates = new ArrayList<>();
    for (Entrant entrant : entrants) {
      jobs.add(jobsFor(entrant.round(), seconds));
      rates.add(new ArrayList<>());
    }
    for (int round = 0; round < options.rounds(); round++) {
      for (int at = 0; at < entrants.size(); at++) {
        rates.get(at).add(rate(entrants.get(at).round(), jobs.get(at)));
      }
    }
    List<Double> medians = new ArrayList<>();
    for (int at = 0; at < entrants.size(); at++) {
      Entrant entrant = entrants.get(at);
      Conditions conditions =
          entrant.conditions().and(String.format(Locale.ROOT, "%,d jobs", jobs.get(at)));
      medians.add(report.figure(entrant.name(), conditions, "jobs/s", rates.get(at)));
    }
    return medians;
  }

  /**
   * Returns the candidate that is fastest in a short trial. The trial only chooses: the best of
   * several noisy figures flatters, so the winner is then timed afresh. The first candidate warms
   * the system up, and so should use all that the others do.
   */
  <C extends Contender> C fastest(List<C> candidates) throws Exception {
    C first = candidates.get(0);
    first.finish(jobsFor(first::finish, 2 * TRIAL_SECONDS));
    int jobs = jobsFor(first::finish, TRIAL_SECONDS);
    Map<C, List<Double>> rates = new LinkedHashMap<>();
    for (int pass = 0; pass < TRIAL_PASSES; pass++) {
      for (C candidate : candidates) {
        double rate = rate(candidate::finish, jobs);
        rates.computeIfAbsent(candidate, unused -> new ArrayList<>()).add(rate);
      }
    }
    rates.forEach(
        (candidate, each) ->
            report.figure("Trial of " + candidate.name(), candidate.conditions(), "jobs/s", each));
    return Collections.max(
            rates.entrySet(), Comparator.comparingDouble(each -> Report.median(each.getValue())))
        .getKey();
  }

  private double rate(Round round, int jobs) throws Exception {
    folders.awaitQuiet();
    return jobs / round.seconds(jobs);
  }

  /** Finds how many jobs take about that long, by rounds that together take half as long. */
  private int jobsFor(Round round, double seconds) throws Exception {
    // The first round may have to connect, or to join a group.
    round.seconds(bounded(0));
    double rate = 0;
    double spent = 0;
    for (int sizing = 0; sizing < MOST_SIZINGS && spent < seconds / 2; sizing++) {
      int jobs = bounded(rate * seconds / 3);
      double took = round.seconds(jobs);
      rate = jobs / took;
      spent += took;
    }
    return bounded(rate * seconds);
  }

  private int bounded(double jobs) {
    return (int) Math.min(options.jobs(), Math.max(FEWEST_JOBS, jobs));
  }
}
