package io.muster.rules.internal.group;

import io.muster.ops.internal.op.VerifiedOp;
import io.muster.ops.internal.text.Hex;
import io.muster.rules.internal.state.Head;
import io.muster.rules.internal.step.Bounds;
import io.muster.rules.internal.step.OpenGroup;
import io.muster.rules.internal.store.Index;
import io.muster.rules.internal.store.Table;
import java.util.ArrayList;
import java.util.List;

/** The applied group ops that no other group op cites. */
public final class UncitedOps {
  private final Head.Builder head;
  private final Index index;

  public UncitedOps(OpenGroup open) {
    this.head = open.head();
    this.index = open.index(Table.HEADS);
  }

  public boolean contains(String opId) {
    return index.contains(Hex.parse(opId));
  }

  /** Puts an op in the place of the heads that it cites. */
  public void advance(VerifiedOp op) {
    long count = head.getHeadCount() + 1;
    for (String parent : op.op().getParentsList()) {
      if (index.remove(Hex.parse(parent))) count--;
    }
    index.add(Hex.parse(op.id()));
    head.setHeadCount(count);
  }

  /** Returns as many heads as one op can cite. */
  public List<String> first() {
    List<String> heads = new ArrayList<>();
    for (Index.Entry entry : index.all()) {
      if (heads.size() == Bounds.PARENTS) break;
      heads.add(Hex.of(entry.key()));
    }
    return heads;
  }

  boolean changed() {
    return index.changed();
  }
}
