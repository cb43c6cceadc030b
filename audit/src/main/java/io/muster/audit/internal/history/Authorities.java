package io.muster.audit.internal.history;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.muster.proto.Capability;
import io.muster.proto.Delegation;
import io.muster.proto.GroupRow;
import io.muster.proto.Member;
import io.muster.rules.internal.Store;
import java.util.List;
import java.util.Locale;

/**
 * Describes what each member and delegation was entitled to at the point that the log has reached.
 */
final class Authorities {
  private static final String NONE = "not a member";
  private static final int MOST_LOANS = 3;

  private final Store descriptions;

  Authorities(Store descriptions) {
    this.descriptions = descriptions;
  }

  void changed(GroupRow row, long sequence) {
    String source = " (entry " + sequence + ")";
    if (row.hasMember())
      put(row.getMember().getDid(), describe(row.getMember()) + source + loans(row.getMember()));
    if (row.hasDelegation()) {
      put(row.getDelegation().getDelegationId(), describe(row.getDelegation()) + source);
    }
  }

  void removed(GroupRow row, long sequence) {
    if (row.hasMember()) put(row.getMember().getDid(), "removed (entry " + sequence + ")");
  }

  /** Takes a did:key or a delegation's id. */
  String of(String id) {
    byte[] description = descriptions.get(id.getBytes(UTF_8));
    return description == null ? NONE : new String(description, UTF_8);
  }

  /** Where the log does not say which delegation was used, as of a resume, it is one of these. */
  private String loans(Member member) {
    List<String> ids = member.getDelegationIdsList();
    int older = Math.max(0, ids.size() - MOST_LOANS);
    return ids.stream().skip(older).map(id -> ", with a " + of(id)).collect(joining())
        + (older == 0 ? "" : ", and " + older + " more");
  }

  private void put(String id, String description) {
    descriptions.put(id.getBytes(UTF_8), description.getBytes(UTF_8));
  }

  private static String describe(Member member) {
    if (member.getRole() == Member.Role.OWNER) return "owner";
    return lowerCase(member.getRole()) + " who can " + describe(member.getCapabilitiesList());
  }

  private static String describe(Delegation delegation) {
    String issuer = delegation.getIssuer();
    String root = delegation.getRootIssuer();
    return "delegation to %s, from %s%s"
        .formatted(
            describe(delegation.getCapabilitiesList()),
            issuer,
            issuer.equals(root) ? "" : " on behalf of " + root);
  }

  private static String describe(List<Capability> capabilities) {
    if (capabilities.isEmpty()) return "do only what is delegated to it";
    return capabilities.stream().map(Authorities::describe).collect(joining(", "));
  }

  private static String describe(Capability capability) {
    return lowerCase(capability.getAbility())
        + capability.getKindPrefixesList().stream()
            .map(prefix -> " " + prefix + "*")
            .collect(joining());
  }

  private static String lowerCase(Enum<?> value) {
    return value.name().toLowerCase(Locale.ROOT);
  }
}
