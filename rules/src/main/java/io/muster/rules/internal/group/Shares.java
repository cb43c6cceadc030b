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
 * all that its root issuer has lent. The delegations that one key has from one source share a
 * bound. Each step down the chain halves the bound, which leaves room for the others at that level.
 * Nothing is counted back: what was taken before a group's upgrade has no payer.
 */
public final class Shares {
  private static final String LENT = "lent/";
  private static final String HELD = "held/";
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
    if (isKey(payer)) {
      long most = isAdmin(payer) ? share.mostForAdmin : share.most;
      return fits(share, payer, amount, most)
          ? applied()
          : Refusal.SHARE_REACHED.of(most, share.things);
    }
    List<Delegation> chain = countedChain(payer);
    for (int at = 0; at < chain.size(); at++) {
      Delegation link = chain.get(at);
      long most = share.most >> (chain.size() - 1 - at);
      if (!fits(share, holder(link), amount, most)) return reached(share, most);
      if (link.getParentId().isEmpty()) return roomToLend(share, link.getRootIssuer(), amount);
    }
    // The chain ends at a delegation that was freed or forgotten, and that has a bound of its own.
    String top = chain.isEmpty() ? payer : chain.get(chain.size() - 1).getParentId();
    return fits(share, top, amount, share.most) ? applied() : reached(share, share.most);
  }

  /** Checks the bound on what all the delegations of a member take together. */
  Outcome roomToLend(Share share, String root, long amount) {
    long most = share.most * (isAdmin(root) ? LENT_TIMES_FOR_ADMIN : LENT_TIMES);
    return fits(share, LENT + root, amount, most) ? applied() : reached(share, most);
  }

  /** Checks that an admin may write a row. Without shares, the group has one bound for all. */
  public Outcome roomForRow(Share share, String row, String admin) {
    if (!open.version().countsShares()) return rows.roomFor(row, share.things);
    return payerOf(share, row).isEmpty() ? roomFor(share, admin, 1) : applied();
  }

  /** Counts a row against the first admin that writes it. */
  public void chargeRow(Share share, String row, String admin) {
    if (open.version().countsShares() && payerOf(share, row).isEmpty()) charge(share, row, admin);
  }

  /** Returns the key that an admin let in, of which a payer may be one of many guests. */
  public String sponsor(String payer) {
    Delegation top = isKey(payer) ? null : rows.delegation(payer);
    if (top == null) return payer;
    if (!top.getParentId().isEmpty() && rows.delegation(top.getParentId()) != null) {
      return sponsor(top.getParentId());
    }
    return isAdmin(top.getRootIssuer()) ? top.getAudience() : top.getRootIssuer();
  }

  /** Returns a member's sponsor, by its first delegation if it holds nothing of its own. */
  public String sponsor(Member member) {
    boolean lent = Authority.isGuest(member) && member.getDelegationIdsCount() > 0;
    return sponsor(lent ? member.getDelegationIds(0) : member.getDid());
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
    List<String> accounts = new ArrayList<>(List.of(payer));
    for (Delegation link : countedChain(payer)) {
      accounts.add(holder(link));
      accounts.add(link.getParentId().isEmpty() ? LENT + link.getRootIssuer() : link.getParentId());
    }
    return accounts;
  }

  /** Returns a payer's delegation and those above it, up to one that was freed or forgotten. */
  private List<Delegation> countedChain(String payer) {
    if (isKey(payer)) return List.of();
    List<Delegation> chain = new ArrayList<>();
    Delegation link = rows.delegation(payer);
    while (link != null && writeSet.count(FREED + link.getDelegationId()) == 0) {
      chain.add(link);
      link = link.getParentId().isEmpty() ? null : rows.delegation(link.getParentId());
    }
    return chain;
  }

  private boolean fits(Share share, String account, long amount, long most) {
    return writeSet.count(counter(share, account)) + amount <= most;
  }

  private static Outcome reached(Share share, long most) {
    return Refusal.DELEGATED_SHARE_REACHED.of(most, share.things);
  }

  /** Returns the account of all the delegations that a link's audience has from the same source. */
  private static String holder(Delegation link) {
    String source = link.getParentId().isEmpty() ? link.getIssuer() : link.getParentId();
    return HELD + source + "/" + link.getAudience();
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
