package io.muster.rules.internal;

import io.muster.proto.GroupRow;
import io.muster.proto.Limit;

/** The names of the rows of the group table. */
public final class RowNames {
  public static final String GROUP = "group";
  public static final String MEMBERS = "member/";
  public static final String CONTEXTS = "context/";
  public static final String CONTEXT_MEMBERS = "in/";
  public static final String DELEGATIONS = "delegation/";
  public static final String ROUTES = "route/";
  public static final String LIMITS = "limit/";
  public static final String PAUSES = "pause/";
  public static final String SCHEDULES = "schedule/";
  public static final String KEYS = "key/";

  private RowNames() {}

  public static String of(GroupRow row) {
    return switch (row.getRowCase()) {
      case GROUP -> GROUP;
      case MEMBER -> MEMBERS + row.getMember().getDid();
      case CONTEXT -> CONTEXTS + row.getContext().getName();
      case CONTEXT_MEMBER ->
          contextsOf(row.getContextMember().getMember()) + row.getContextMember().getContext();
      case DELEGATION -> DELEGATIONS + row.getDelegation().getDelegationId();
      case ROUTE -> ROUTES + row.getRoute().getKind();
      case LIMIT -> limit(row.getLimit().getScope(), row.getLimit().getName());
      case PAUSE -> PAUSES + row.getPause().getKind();
      case SCHEDULE -> SCHEDULES + row.getSchedule().getScheduleId();
      case KEY_LISTING -> KEYS + row.getKeyListing().getDid();
      case ROW_NOT_SET -> throw new IllegalArgumentException("an empty row has no name");
    };
  }

  /** Returns the start of the names of the rows that put a member in contexts. */
  public static String contextsOf(String did) {
    return CONTEXT_MEMBERS + did + "/";
  }

  public static String limit(Limit.Scope scope, String name) {
    return LIMITS + scope.name() + "/" + name;
  }
}
