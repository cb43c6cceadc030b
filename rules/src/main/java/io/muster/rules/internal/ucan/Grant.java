package io.muster.rules.internal.ucan;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** One right in a token: an ability on a resource, under one caveat. */
record Grant(String resource, String ability, JsonNode caveat) {
  /** The caveat field that narrows a right to the kinds that start with its value. */
  static final String KIND_PREFIX = "kind_prefix";

  /** Flattens a token's {@code cap} field. */
  static List<Grant> listedIn(JsonNode cap) throws BadTokenException {
    List<Grant> grants = new ArrayList<>();
    for (var onResource : cap.properties()) {
      String resource = onResource.getKey();
      JsonNode abilities = new TokenFields(cap).required(resource, JsonNode::isObject, "an object");
      for (var entry : abilities.properties()) {
        JsonNode caveats =
            new TokenFields(abilities)
                .required(entry.getKey(), Grant::areCaveats, "a list of one or more objects");
        String ability = entry.getKey().toLowerCase(Locale.ROOT);
        caveats.forEach(caveat -> grants.add(new Grant(resource, ability, caveat)));
      }
    }
    return grants;
  }

  /** Returns whether the holder of this right may pass on the other. */
  boolean covers(Grant other) {
    return resource.equals(other.resource)
        && includes(other.ability)
        && caveat.properties().stream()
            .allMatch(
                field ->
                    narrows(field.getKey(), field.getValue(), other.caveat.path(field.getKey())));
  }

  boolean includes(String otherAbility) {
    if (ability.equals("*") || ability.equals(otherAbility)) return true;
    return ability.endsWith("/*")
        && otherAbility.startsWith(ability.substring(0, ability.length() - 1));
  }

  private static boolean narrows(String field, JsonNode held, JsonNode asked) {
    if (field.equals(KIND_PREFIX) && held.isTextual() && asked.isTextual()) {
      return asked.asText().startsWith(held.asText());
    }
    if (held.isArray() && asked.isArray()) {
      return asked.valueStream().allMatch(item -> held.valueStream().anyMatch(item::equals));
    }
    return held.equals(asked);
  }

  private static boolean areCaveats(JsonNode node) {
    return node.isArray() && !node.isEmpty() && node.valueStream().allMatch(JsonNode::isObject);
  }
}
