package io.muster.server.internal.http;

import static io.muster.ops.internal.text.Text.quoted;

import io.javalin.http.Context;
import io.muster.ops.GroupIds;
import io.muster.ops.internal.text.Amounts;
import io.muster.ops.internal.text.Durations;
import io.muster.ops.internal.text.Keywords;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** A request's query parameters. One that the route does not know is an error, not ignored. */
public final class Parameters {
  private static final long MOST = 999_999_999_999_999_999L;

  private final String path;
  private final Map<String, List<String>> values = new HashMap<>();

  public Parameters(Context context, Set<String> known) {
    this.path = context.path();
    context
        .queryParamMap()
        .forEach(
            (typed, given) -> {
              String name = Keywords.find(typed, known).orElseThrow(() -> unknown(typed, known));
              if (given.size() != 1 || values.put(name, given) != null)
                throw ApiException.badRequest("give " + name + " once, URL-encoded");
            });
  }

  /** Returns the group in the path. */
  public static String groupId(Context context) {
    String groupId = context.pathParam("group");
    if (GroupIds.isValid(groupId)) return groupId;
    throw ApiException.badRequest(
        quoted(groupId) + " is not a group id, which is 32 lower-case hex digits");
  }

  /** Returns the path and the other parameters, in one text however they were spelled. */
  public String requestWithout(Set<String> ignored) {
    StringBuilder request = new StringBuilder(path);
    for (String name : new TreeSet<>(values.keySet())) {
      if (ignored.contains(name) || text(name).isEmpty()) continue;
      request.append('\0').append(name).append('=').append(text(name));
    }
    return request.toString();
  }

  /** Returns a parameter, or the empty text. */
  public String text(String name) {
    String value = values.getOrDefault(name, List.of("")).get(0);
    if (value.indexOf('\0') >= 0) throw ApiException.badRequest(name + " cannot hold a NUL");
    return value;
  }

  public String required(String name) {
    String value = text(name);
    if (value.isEmpty()) throw ApiException.badRequest("the parameter " + name + " is required");
    return value;
  }

  /** A parameter that counts milliseconds also takes a length of time such as {@code 5s}. */
  public long number(String name, long fallback) {
    String value = text(name);
    if (value.isEmpty()) return fallback;
    return Amounts.wholeNumber(value)
        .or(
            () ->
                Durations.parse(value).filter(time -> name.endsWith("_ms")).map(Duration::toMillis))
        .filter(number -> number >= 0 && number <= MOST)
        .orElseThrow(
            () -> ApiException.badRequest(name + " must be a whole number, not " + quoted(value)));
  }

  public boolean flag(String name) {
    return Keywords.yesOrNo(text(name))
        .orElseGet(() -> choice(name, List.of("false", "true")).equals("true"));
  }

  /** Returns one of some lower-case words. The first is the default. */
  public String choice(String name, List<String> words) {
    String value = text(name);
    if (value.isEmpty()) return words.get(0);
    return Keywords.find(value, words)
        .orElseThrow(
            () ->
                ApiException.badRequest(
                    name
                        + " must be one of "
                        + String.join(", ", words)
                        + ", not "
                        + quoted(value)));
  }

  private static ApiException unknown(String name, Set<String> known) {
    return ApiException.badRequest(
        quoted(name)
            + " is not a parameter here; use "
            + (known.isEmpty() ? "none" : String.join(", ", new TreeSet<>(known))));
  }
}
