package io.muster.checkers.internal.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.muster.rules.internal.MemoryStore;
import io.muster.rules.internal.state.StandingClaim;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Recounts the shares in a store. */
final class ShareAudit {
  private static final int TABLE_AT = 16;

  private final Map<String, Long> counters = new TreeMap<>();
  private final Map<String, Long> owed = new TreeMap<>();
  private final List<List<String>> paidFor = new ArrayList<>();
  private final Set<String> present = new HashSet<>();

  ShareAudit(MemoryStore store) {
    store.sorted().forEach(this::read);
  }

  /** No counter may ever be negative, and one at zero takes no room. */
  static void checkWrite(byte[] key, byte[] value) {
    if (key[TABLE_AT] != Table.COUNTS.id()) return;
    assertThat(Table.COUNTS.decode(value).getValue())
        .as(Tuple.text(key, TABLE_AT + 1))
        .isPositive();
  }

  /** All that is paid for exists, and each key's counters add up. */
  void check() {
    assertThat(paidFor).allSatisfy(thing -> assertThat(present).contains(thing.get(1)));
    Map<String, Long> ofKeys = new TreeMap<>(counters);
    ofKeys.keySet().removeIf(name -> !name.matches("share/\\w+/did:.*"));
    assertThat(ofKeys).isEqualTo(owed);
  }

  /** With no job, claim, schedule or delegation left, only the rows of admins are paid for. */
  void checkOnlyRowsAreLeft() {
    check();
    assertThat(paidFor)
        .map(thing -> thing.get(0))
        .isSubsetOf("MEMBERS", "CONTEXTS", "LIMITS", "LISTED_KEYS");
    assertThat(counters.keySet())
        .allMatch(name -> name.startsWith("rows/") || owed.containsKey(name));
  }

  private void read(byte[] key, byte[] value) {
    byte table = key[TABLE_AT];
    String name = Tuple.text(key, TABLE_AT + 1);
    if (table == Table.COUNTS.id()) {
      checkWrite(key, value);
      counters.put(name, Table.COUNTS.decode(value).getValue());
    } else if (table == Table.PAYERS.id()) {
      List<String> shareAndThing = List.of(name.split("\0", 2));
      paidFor.add(shareAndThing);
      owe(shareAndThing.get(0), Tuple.text(value), 1);
    } else if (table == Table.CLAIMS.id()) {
      StandingClaim claim = Table.CLAIMS.decode(value);
      owe("CLAIM_PATTERNS", claim.getPayer(), claim.getRequest().getKindsCount());
    } else if (table == Table.KIND_COUNTS.id() || table == Table.GROUP_ROWS.id()) {
      present.add(name);
      present.add(name.substring(name.indexOf('/') + 1));
    }
  }

  private void owe(String share, String payer, long amount) {
    if (payer.startsWith("did:")) owed.merge("share/" + share + "/" + payer, amount, Long::sum);
  }
}
