package io.muster.ops.internal.concurrent;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

/** Remembers a pure function's answers, and starts afresh when it holds too many. */
public final class Memo<K, V> {
  private final Map<K, V> answers = new ConcurrentHashMap<>();
  private final int capacity;
  private final Function<K, V> function;

  public Memo(int capacity, Function<K, V> function) {
    this.capacity = capacity;
    this.function = function;
  }

  public V get(K key) {
    V answer = answers.get(key);
    if (answer != null) return answer;
    if (answers.size() >= capacity) answers.clear();
    answer = function.apply(key);
    answers.put(key, answer);
    return answer;
  }
}
