package io.muster.rules.internal;

import io.muster.rules.internal.causal.Absences;
import io.muster.rules.internal.causal.CausalBuffer;
import io.muster.rules.internal.causal.Receipts;
import io.muster.rules.internal.graph.GraphDrafts;
import io.muster.rules.internal.graph.GraphProgress;
import io.muster.rules.internal.graph.GraphRules;
import io.muster.rules.internal.graph.GraphStore;
import io.muster.rules.internal.group.Authority;
import io.muster.rules.internal.group.Contexts;
import io.muster.rules.internal.group.Coordination;
import io.muster.rules.internal.group.DelegationTree;
import io.muster.rules.internal.group.Delegations;
import io.muster.rules.internal.group.GroupRows;
import io.muster.rules.internal.group.Membership;
import io.muster.rules.internal.group.Shares;
import io.muster.rules.internal.group.UncitedOps;
import io.muster.rules.internal.roster.Roster;
import io.muster.rules.internal.step.OpenGroup;

/** The state machine's parts, wired together over one group for one step or one query. */
final class GroupRules {
  final OpenGroup open;
  final UncitedOps heads;
  final GroupRows rows;
  final Authority authority;
  final Receipts receipts;
  final Absences absences;
  final CausalBuffer buffer;
  final Roster roster;
  final Coordination coordination;
  final Contexts contexts;
  final Membership membership;
  final Delegations delegations;
  final GraphStore graphs;
  final GraphDrafts drafts;
  final GraphProgress progress;
  final GraphRules graphRules;

  GroupRules(Store store, String groupId) {
    open = new OpenGroup(store, groupId);
    heads = new UncitedOps(open);
    rows = new GroupRows(open, heads);
    authority = new Authority(open, rows);
    receipts = new Receipts(open, rows);
    absences = new Absences(open);
    buffer = new CausalBuffer(open, receipts, absences);
    Shares shares = new Shares(open, rows);
    roster = new Roster(open, rows, authority, shares, receipts);
    coordination = new Coordination(open, rows);
    contexts = new Contexts(open, rows, authority, shares, roster);
    DelegationTree tree = new DelegationTree(open, rows, shares, roster);
    membership = new Membership(open, rows, shares, contexts, tree, coordination, roster);
    delegations = new Delegations(open, rows, authority, tree, membership);
    graphs = new GraphStore(open, roster.jobs());
    drafts = new GraphDrafts(open, rows);
    progress = new GraphProgress(open, graphs, roster);
    graphRules = new GraphRules(open, authority, roster, graphs, drafts, progress);
  }
}
