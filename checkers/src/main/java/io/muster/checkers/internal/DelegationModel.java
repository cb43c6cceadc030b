package io.muster.checkers.internal;

import io.muster.proto.Delegation;
import io.muster.proto.Revoke;
import io.muster.rules.internal.ucan.BadTokenException;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The delegations on a group's log. One is revoked if it or any above it has been. */
final class DelegationModel {
  private final String groupId;
  private final Map<String, Delegation> known = new HashMap<>();
  private final Set<String> revoked = new HashSet<>();
  private long nowMs;

  DelegationModel(String groupId) {
    this.groupId = groupId;
  }

  void advanceTo(long logTimeMs) {
    nowMs = logTimeMs;
  }

  /** Returns the chain that tokens spell, leaf first, or nothing if they are bad. */
  List<Delegation> chain(List<String> tokens) {
    try {
      return DelegationTokens.read(tokens, groupId);
    } catch (BadTokenException e) {
      return List.of();
    }
  }

  List<Delegation> chain(Revoke request) {
    if (request.getTokensCount() > 0) return chain(request.getTokensList());
    return upFrom(request.getDelegationId());
  }

  /** Puts a chain on the log, and returns the id of its leaf. */
  String record(List<String> tokens) {
    chain(tokens).forEach(link -> known.put(link.getDelegationId(), link));
    return DelegationTokens.id(tokens.isEmpty() ? "" : tokens.get(0));
  }

  void revoke(Revoke request) {
    boolean byToken = request.getTokensCount() > 0;
    revoked.add(byToken ? record(request.getTokensList()) : request.getDelegationId());
  }

  void revokeAllOf(String did) {
    for (Delegation each : known.values()) {
      if (each.getIssuer().equals(did) || each.getAudience().equals(did)) {
        revoked.add(each.getDelegationId());
      }
    }
  }

  void forget(String id) {
    known.remove(id);
  }

  /** Returns whether a row is of a delegation on the log, and revoked only with cause. */
  boolean has(Delegation row) {
    String id = row.getDelegationId();
    return known.containsKey(id) && (row.getState() == Delegation.State.ACTIVE || isOver(id));
  }

  boolean isOver(String id) {
    return !known.containsKey(id) || upFrom(id).stream().anyMatch(this::hasEnded);
  }

  boolean hasEnded(Delegation link) {
    return revoked.contains(link.getDelegationId()) || nowMs >= link.getExpiresMs();
  }

  List<Delegation> inForce(Set<String> ids) {
    return ids.stream()
        .filter(id -> !isOver(id))
        .map(id -> upFrom(id).get(0))
        .filter(delegation -> nowMs >= delegation.getNotBeforeMs())
        .toList();
  }

  private List<Delegation> upFrom(String id) {
    List<Delegation> chain = new ArrayList<>();
    for (Delegation link = known.get(id); link != null; link = known.get(link.getParentId())) {
      chain.add(link);
    }
    return chain;
  }
}
