package io.muster.audit.internal.history;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.audit.internal.report.JobHistoryRow;
import io.muster.proto.Change;
import io.muster.proto.Event;
import io.muster.proto.Member;
import io.muster.rules.internal.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The members' names at the point that the log has reached. */
final class NameHistory {
  private static final Pattern KEY = Pattern.compile("did:key:z6Mk\\w{44}");

  private final Store names;
  private final List<String> leaving = new ArrayList<>();

  NameHistory(Store scratch) {
    this.names = scratch;
  }

  /** A member keeps its name through the event that removes it, which may end its leases. */
  void accept(Event event) {
    leaving.forEach(did -> put(did, ""));
    leaving.clear();
    for (Change change : event.getChangesList()) {
      Member member = change.getGroupRow().getMember();
      if (change.getGroupRow().hasMember()) put(member.getDid(), member.getName());
      Member removed = change.getGroupRowRemoved().getMember();
      if (!removed.getName().isEmpty()) leaving.add(removed.getDid());
    }
  }

  /** Adds the present name of each key in a row that has none yet. */
  JobHistoryRow.Builder addTo(JobHistoryRow.Builder row) {
    String text =
        String.join(
            " ", row.getActor(), row.getFormerClaimer(), row.getAuthority(), row.getDetail());
    for (String did : KEY.matcher(text).results().map(MatchResult::group).toList()) {
      byte[] name = names.get(key(did));
      if (name != null && name.length > 0 && !row.containsNames(did))
        row.putNames(did, new String(name, UTF_8));
    }
    return row;
  }

  private void put(String did, String name) {
    names.put(key(did), name.getBytes(UTF_8));
  }

  private static byte[] key(String did) {
    return ("name of " + did).getBytes(UTF_8);
  }
}
