package io.muster.server.internal.http;

import static io.muster.ops.internal.text.Text.quoted;

import io.javalin.http.Context;
import io.muster.ops.GroupIds;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** A request's query parameters. One that the route does not know is an error, not ignored. */
public final class Parameters {
  private final String path;
  private final Map<String, List<String>> values;

  public Parameters(Context context, Set<String> known) {
    this.path = context.path();
    this.values = context.queryParamMap();
    values.forEach(
        (name, given) -> {
          if (!known.contains(name)) {
            throw ApiException.badRequest(
                quoted(name)
                    + " is not a parameter here; use "
                    + String.join(", ", new TreeSet<>(known)));
          }
          if (given.size() != 1)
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

  public long number(String name, long fallback) {
    String value = text(name);
    if (value.isEmpty()) return fallback;
    if (value.matches("\\d{1,18}")) return Long.parseLong(value);
    throw ApiException.badRequest(name + " must be a whole number, not " + quoted(value));
  }

  public boolean flag(String name) {
    return choice(name, List.of("false", "true")).equals("true");
  }

  /** Returns one of some lower-case words. The first is the default. */
  public String choice(String name, List<String> words) {
    String value = text(name).toLowerCase(Locale.ROOT);
    if (value.isEmpty()) return words.get(0);
    if (words.contains(value)) return value;
    throw ApiException.badRequest(
        name + " must be one of " + String.join(", ", words) + ", not " + quoted(text(name)));
  }
}
