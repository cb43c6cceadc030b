package io.muster.rules.internal.group;

import static io.muster.rules.internal.step.Outcomes.applied;

import com.google.protobuf.ByteString;
import io.muster.proto.Delegation;
import io.muster.proto.Member;
import io.muster.proto.Outcome;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.List;

/**
 * Counts what each key has taken, so that none can use up what another needs.
 *
 * <p>The payer is the member that acts in its own right, or else the delegation that it acts under.
 * Keys cost nothing, so what a delegation takes also counts against each one above it, and against
 * all that its root issuer has lent. Each step down the chain halves the bound, which leaves room
 * for the others at that level. Nothing is counted back: what was taken before a group's upgrade
 * has no payer.
 */
public final class Shares {
  private static final String LENT = "lent/";
  private static final String FREED = "freed/";

  /** How many times a member's bound its delegations may take together. */
  private static final int LENT_TIMES = 2;

  private static final int LENT_TIMES_FOR_ADMIN = 16;

  private final OpenGroup open;
  private final WriteSet writeSet;
  private final GroupRows rows;

  public Shares(OpenGroup open, GroupRows rows) {
    this.open = open;
    this.writeSet = open.writeSet();
    this.rows = rows;
  }

  public static String payer(String did, Permit permit) {
    return permit.delegationId().isEmpty() ? did : permit.delegationId();
  }

  public Outcome roomFor(Share share, String payer, long amount) {
    return roomFor(share, payer, amount, 1);
  }

  /** Checks against a multiple of the usual bounds. */
  Outcome roomFor(Share share, String payer, long amount, int times) {
    List<String> accounts = accounts(payer);
    for (int at = 0; at < accounts.size(); at++) {
      String account = accounts.get(at);
      long most = times * bound(share, account, Math.max(0, accounts.size() - 2 - at));
      if (writeSet.count(counter(share, account)) + amount > most) {
        return (isKey(payer) ? Refusal.SHARE_REACHED : Refusal.DELEGATED_SHARE_REACHED)
            .of(most, share.things);
      }
    }
    return applied();
  }

  /** Counts an amount that the caller will itself give back, as a negative one. */
  public void add(Share share, String payer, long amount) {
    for (String account : accounts(payer)) writeSet.addToCount(counter(share, account), amount);
  }

  /** Counts one named thing, and remembers who pays for it. */
  public void charge(Share share, String name, String payer) {
    release(share, name);
    writeSet.set(Table.PAYERS, Tuple.join(share.name(), name), ByteString.copyFromUtf8(payer));
    add(share, payer, 1);
  }

  /** Returns who pays for a named thing, or the empty string. */
  public String payerOf(Share share, String name) {
    if (!open.version().countsShares()) return "";
    ByteString payer = writeSet.get(Table.PAYERS, Tuple.join(share.name(), name));
    return payer == null ? "" : payer.toStringUtf8();
  }

  /** Gives a named thing back, and returns whether anyone was paying for it. */
  public boolean release(Share share, String name) {
    String payer = payerOf(share, name);
    if (payer.isEmpty()) return false;
    writeSet.set(Table.PAYERS, Tuple.join(share.name(), name), null);
    add(share, payer, -1);
    return true;
  }

  /** Stops counting what a delegation has taken against those above it. */
  void free(String delegationId) {
    if (!open.version().countsShares()) return;
    passUp(delegationId, -1);
    writeSet.setCount(FREED + delegationId, 1);
  }

  /** Call it before a delegation's row is removed. */
  void forget(String delegationId) {
    if (!open.version().countsShares()) return;
    passUp(delegationId, -1);
    writeSet.setCount(FREED + delegationId, 0);
  }

  /** Call it once a delegation's row is there. One that had been forgotten may still be paying. */
  void remember(String delegationId) {
    passUp(delegationId, 1);
  }

  private void passUp(String delegationId, int sign) {
    List<String> accounts = accounts(delegationId);
    for (Share share : Share.values()) {
      long taken = writeSet.count(counter(share, delegationId));
      if (taken == 0) continue;
      for (String above : accounts.subList(1, accounts.size())) {
        writeSet.addToCount(counter(share, above), sign * taken);
      }
    }
  }

  /** Returns the payer, and then each account above it that its takings count against. */
  private List<String> accounts(String payer) {
    if (isKey(payer)) return List.of(payer);
    List<String> accounts = new ArrayList<>(List.of(payer));
    Delegation link = rows.delegation(payer);
    while (link != null && writeSet.count(FREED + link.getDelegationId()) == 0) {
      String parent = link.getParentId();
      accounts.add(parent.isEmpty() ? LENT + link.getRootIssuer() : parent);
      link = parent.isEmpty() ? null : rows.delegation(parent);
    }
    return accounts;
  }

  private long bound(Share share, String account, int depth) {
    if (isKey(account)) return isAdmin(account) ? share.mostForAdmin : share.most;
    if (!account.startsWith(LENT)) return share.most >> depth;
    boolean ofAdmin = isAdmin(account.substring(LENT.length()));
    return share.most * (ofAdmin ? LENT_TIMES_FOR_ADMIN : LENT_TIMES);
  }

  private boolean isAdmin(String did) {
    Member member = rows.member(did);
    return member != null && member.getRole() != Member.Role.MEMBER;
  }

  private static boolean isKey(String payer) {
    return payer.startsWith("did:");
  }

  private static String counter(Share share, String account) {
    return "share/" + share.name() + "/" + account;
  }
}
