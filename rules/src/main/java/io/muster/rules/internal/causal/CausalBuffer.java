package io.muster.rules.internal.causal;

import static io.muster.rules.internal.step.Outcomes.applied;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.proto.Outcome;
import io.muster.proto.Receipt.Status;
import io.muster.rules.internal.Arrival;
import io.muster.rules.internal.RulesVersion;
import io.muster.rules.internal.refusal.Refusal;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.state.WaitingOp;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import io.muster.rules.internal.store.Tuple;
import io.muster.rules.internal.store.WriteSet;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Holds ops until their parents are decided. Releasing one costs its own edges and no more. */
public final class CausalBuffer {

  private final OpenGroup open;
  private final WriteSet writeSet;
  private final Head.Builder head;
  private final Receipts receipts;
  private final Absences absences;
  private final Index arrivals;
  private final Index children;
  private final Index decided;

  public CausalBuffer(OpenGroup open, Receipts receipts, Absences absences) {
    this.open = open;
    this.writeSet = open.writeSet();
    this.head = open.head();
    this.receipts = receipts;
    this.absences = absences;
    this.arrivals = open.index(Table.BUFFER);
    this.children = open.index(Table.CHILDREN);
    this.decided = open.index(Table.DECIDED);
  }

  /** Checks the author's quota. All strangers share one, so they cannot crowd out a member. */
  public Outcome roomFor(VerifiedOp op, boolean stranger) {
    String account = stranger ? "" : op.author();
    long maxOps = stranger ? Bounds.STRANGER_BUFFERED_OPS : Bounds.MEMBER_BUFFERED_OPS;
    long maxBytes = stranger ? Bounds.STRANGER_BUFFERED_BYTES : Bounds.MEMBER_BUFFERED_BYTES;
    if (writeSet.count(opsOf(account)) < maxOps
        && writeSet.count(bytesOf(account)) + op.signed().getSerializedSize() <= maxBytes) {
      return applied();
    }
    return (stranger ? Refusal.STRANGERS_BUFFER_FULL : Refusal.BUFFER_FULL).of();
  }

  public void hold(Arrival arrival, List<String> missing, boolean stranger) {
    VerifiedOp op = arrival.op();
    byte[] id = Hex.parse(op.id());
    Outcome why =
        missing.size() == 1
            ? Refusal.PARENT_MISSING.of(missing.get(0))
            : Refusal.PARENTS_MISSING.of(missing.get(0), missing.size() - 1);
    WaitingOp waiting =
        WaitingOp.newBuilder()
            .setAuthor(op.author())
            .addAllMissingParents(missing)
            .setBufferedAtMs(open.nowMs())
            .setOrder(open.nextOrder())
            .setBytes(op.signed().getSerializedSize())
            .setStranger(stranger)
            .setByService(arrival.byService())
            .setReadAs(arrival.readAs().numberUnlessFirst())
            .setReceipt(receipts.draft(op.id(), op.author(), Status.BUFFERED, why))
            .build();
    writeSet.set(Table.WAITING_OPS, id, waiting);
    writeSet.set(Table.WAITING_BYTES, id, op.signed());
    arrivals.put(Tuple.of(waiting.getOrder()), id);
    charge(waiting, 1);
    for (String parent : missing) {
      children.put(Tuple.of(Hex.parse(parent), waiting.getOrder()), id);
      if (receipts.find(parent) == null) absences.open(parent);
    }
    open.journal().add(waiting.getReceipt());
  }

  /** Returns how many ops of a member wait for parents. */
  public long waitingOps(String did) {
    return writeSet.count(opsOf(did));
  }

  /** Returns whether some decided op still has children to tell. */
  public boolean hasBacklog() {
    boolean possible = head.getBufferedOps() > 0 || head.getUnfinished() || arrivals.changed();
    return possible && !decided.isEmpty();
  }

  /** Tells one child that a parent is decided. Returns the child if it can now be applied. */
  public @Nullable Arrival advance() {
    Index.Entry next = decided.first();
    if (next == null) return null;
    byte[] parentId = Arrays.copyOfRange(next.key(), Long.BYTES, next.key().length);
    Index.Entry edge = children.firstWith(parentId);
    if (edge != null) children.remove(edge.key());
    if (children.firstWith(parentId) == null) decided.remove(next.key());
    if (edge == null) return null;

    byte[] id = edge.value();
    String parent = Hex.of(parentId);
    WaitingOp child = writeSet.require(Table.WAITING_OPS, id);
    if (next.value()[0] == 0) {
      remove(id, child);
      receipts.reject(Hex.of(id), child.getAuthor(), Parents.notApplied(parent));
      return null;
    }
    List<String> missing = new ArrayList<>(child.getMissingParentsList());
    missing.remove(parent);
    child = child.toBuilder().clearMissingParents().addAllMissingParents(missing).build();
    writeSet.set(Table.WAITING_OPS, id, child);
    if (!missing.isEmpty()) return null;
    VerifiedOp op = VerifiedOp.trusted(writeSet.require(Table.WAITING_BYTES, id));
    remove(id, child);
    open.journal().countRelease();
    return new Arrival(op, child.getByService(), RulesVersion.stored(child.getReadAs()));
  }

  /** Returns when the op that has waited longest was buffered, or 0 if none waits. */
  public long oldestMs() {
    Index.Entry oldest = head.getBufferedOps() == 0 ? null : arrivals.first();
    return oldest == null
        ? 0
        : writeSet.require(Table.WAITING_OPS, oldest.value()).getBufferedAtMs();
  }

  /** Drops the op that has waited longest. It is not remembered, so it may be sent again. */
  public void dropOldest() {
    Index.Entry oldest = arrivals.first();
    if (oldest == null) return;
    byte[] id = oldest.value();
    WaitingOp waiting = writeSet.require(Table.WAITING_OPS, id);
    remove(id, waiting);
    Outcome why = Refusal.BUFFER_TIMEOUT.of(waiting.getMissingParents(0));
    open.journal()
        .add(receipts.draft(Hex.of(id), waiting.getAuthor(), Status.REJECTED, why).build());
    if (children.firstWith(id) != null) absences.open(Hex.of(id));
  }

  private void remove(byte[] id, WaitingOp waiting) {
    writeSet.set(Table.WAITING_OPS, id, null);
    writeSet.set(Table.WAITING_BYTES, id, null);
    arrivals.remove(Tuple.of(waiting.getOrder()));
    charge(waiting, -1);
    open.journal().spend(waiting.getMissingParentsCount(), waiting.getBytes());
    for (String parent : waiting.getMissingParentsList()) {
      byte[] parentId = Hex.parse(parent);
      children.remove(Tuple.of(parentId, waiting.getOrder()));
      if (children.firstWith(parentId) == null) absences.close(parent);
    }
  }

  private void charge(WaitingOp waiting, long sign) {
    String account = waiting.getStranger() ? "" : waiting.getAuthor();
    writeSet.addToCount(opsOf(account), sign);
    writeSet.addToCount(bytesOf(account), sign * waiting.getBytes());
    head.setBufferedOps(head.getBufferedOps() + sign);
    head.setBufferedBytes(head.getBufferedBytes() + sign * waiting.getBytes());
  }

  private static String opsOf(String account) {
    return "buffered/" + account;
  }

  private static String bytesOf(String account) {
    return "buffered-bytes/" + account;
  }
}
