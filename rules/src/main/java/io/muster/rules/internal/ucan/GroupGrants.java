package io.muster.rules.internal.ucan;

import static io.muster.rules.internal.ucan.BadTokenException.Fault.INVALID_DELEGATION;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.muster.proto.Capability;
import io.muster.proto.Capability.Ability;
import io.muster.rules.internal.Capabilities;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * Translates between a group's capabilities and a token's grants, which read {@code
 * {"muster:GROUP":{"muster/claim":[{"kind_prefix":"gpu."}]}}}.
 */
record GroupGrants(String groupId, RulesVersion version) {
  /** What a wildcard stands for. It stays so, or an old token would gain each new ability. */
  private static final List<Ability> IN_WILDCARDS = Capabilities.abilities(RulesVersion.V1);

  /** Returns a token's {@code cap} field. */
  ObjectNode write(List<Capability> capabilities) {
    ObjectNode cap = JsonNodeFactory.instance.objectNode();
    ObjectNode abilities = cap.putObject(resource());
    for (Capability capability : capabilities) {
      ArrayNode caveats = abilities.withArrayProperty(name(capability.getAbility()));
      if (capability.getKindPrefixesCount() == 0) caveats.addObject();
      for (String prefix : capability.getKindPrefixesList()) {
        caveats.addObject().put(Grant.KIND_PREFIX, prefix);
      }
    }
    return cap;
  }

  /** Returns one capability for each ability granted in this group. Other resources are ignored. */
  List<Capability> read(List<Grant> grants) throws BadTokenException {
    List<Grant> ours = grants.stream().filter(g -> g.resource().equals(resource())).toList();
    if (ours.isEmpty()) {
      throw new BadTokenException(INVALID_DELEGATION, Refusal.TOKEN_OF_OTHER_GROUP.of(groupId));
    }
    for (Grant grant : ours) checkUnderstood(grant);
    List<Capability> capabilities = new ArrayList<>();
    for (Ability ability : Capabilities.abilities(version)) {
      List<String> prefixes =
          ours.stream()
              .filter(grant -> gives(grant, ability))
              .map(grant -> grant.caveat().path(Grant.KIND_PREFIX).asText())
              .distinct()
              .toList();
      if (prefixes.isEmpty()) continue;
      Capability.Builder capability = Capability.newBuilder().setAbility(ability);
      if (!prefixes.contains("")) capability.addAllKindPrefixes(prefixes);
      capabilities.add(capability.build());
    }
    return capabilities;
  }

  /** Returns whether the holder of one grant may pass on another. */
  boolean covers(Grant held, Grant asked) {
    if (!version.hasOperatorAbilities()) return held.covers(asked);
    for (Ability ability : Capabilities.abilities(version)) {
      if (!asked.ability().equals(name(ability)) || gives(held, ability)) continue;
      Ability wider = Capabilities.wider(ability);
      return gives(held, wider)
          && held.covers(new Grant(asked.resource(), name(wider), asked.caveat()));
    }
    return held.covers(asked);
  }

  private static boolean gives(Grant grant, Ability ability) {
    return IN_WILDCARDS.contains(ability)
        ? grant.includes(name(ability))
        : grant.ability().equals(name(ability));
  }

  /** Ignoring a caveat would grant more than its issuer meant to. */
  private void checkUnderstood(Grant grant) throws BadTokenException {
    if (Capabilities.abilities(version).stream().noneMatch(ability -> gives(grant, ability))) {
      throw new BadTokenException(
          INVALID_DELEGATION, Refusal.TOKEN_ABILITY_UNKNOWN.of(grant.ability()));
    }
    JsonNode prefix = grant.caveat().path(Grant.KIND_PREFIX);
    boolean isPrefix = prefix.isTextual() && UTF_8.newEncoder().canEncode(prefix.asText());
    if (grant.caveat().size() != (isPrefix ? 1 : 0)) {
      throw new BadTokenException(
          INVALID_DELEGATION, Refusal.TOKEN_CAVEAT_UNKNOWN.of(Grant.KIND_PREFIX));
    }
  }

  private String resource() {
    return "muster:" + groupId;
  }

  private static String name(Ability ability) {
    return "muster/" + ability.name().toLowerCase(Locale.ROOT);
  }
}
