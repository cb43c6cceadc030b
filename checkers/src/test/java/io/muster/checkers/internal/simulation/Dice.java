package io.muster.checkers.internal.simulation;

import io.muster.rules.internal.rig.Notation;
import java.util.List;
import java.util.Random;

/** The simulation's one source of chance. */
record Dice(Random random) {
  boolean oneIn(int odds) {
    return random.nextInt(odds) == 0;
  }

  int between(int least, int most) {
    return random.nextInt(least, most + 1);
  }

  <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** Picks one of some words. An underscore alone stands for the empty one. */
  String word(String choices) {
    String word = pick(Notation.split(choices, " "));
    return word.equals("_") ? "" : word;
  }

  /** Picks among the last few of a list. */
  <T> T recent(List<T> choices, int few) {
    return pick(choices.subList(Math.max(0, choices.size() - few), choices.size()));
  }

  String sometimes(int odds, String text) {
    return oneIn(odds) ? " " + text : "";
  }
}
