package io.muster.server.internal.console;

import io.muster.ops.internal.index.Resumption;
import io.muster.proto.Change;
import io.muster.proto.Derivation;
import io.muster.proto.DerivationPage;
import io.muster.proto.Event;
import io.muster.rules.internal.Reader;
import io.muster.server.internal.events.CommittedEvent;
import io.muster.server.internal.events.EventScan;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Parameters;
import java.util.List;
import java.util.regex.Pattern;

/** Collects one page of the derivations that a reader may see, oldest first. */
final class DerivationScan {
  private static final int DEFAULT_ROWS = 100;
  private static final int MOST_ROWS = 1_000;
  private static final int MOST_BYTES = 4 << 20;

  /** The offset at which to go on, and how many rows of the event there have been given. */
  private static final Pattern TOKEN = Pattern.compile("\\d{1,18}\\.\\d{1,9}");

  private final DerivationPage.Builder page = DerivationPage.newBuilder();
  private final Reader reader;
  private final String name;
  private final long afterSequence;
  private final long limit;
  private final long startOffset;
  private final int given;
  private long bytes;

  DerivationScan(Reader reader, Parameters parameters) {
    this.reader = reader;
    this.name = parameters.text("name");
    this.afterSequence = parameters.number("after", 0);
    long asked = parameters.number("limit", 0);
    this.limit = asked == 0 ? DEFAULT_ROWS : Math.min(asked, MOST_ROWS);
    String token = parameters.text("page_token");
    if (!token.isEmpty() && !TOKEN.matcher(token).matches()) {
      throw ApiException.badRequest(
          "page_token is not one that this listing gave; start without it");
    }
    String[] parts = (token.isEmpty() ? "0.0" : token).split("\\.", -1);
    this.startOffset = Long.parseLong(parts[0]);
    this.given = Integer.parseInt(parts[1]);
  }

  DerivationPage read(EventScan scan) {
    scan.onlyDerivations();
    long least = scan.requireKept(new Resumption(startOffset, afterSequence));
    long from = scan.offsetOf(afterSequence + 1, least);
    long next = scan.read(from, scan.end(), this::take).next();
    if (page.getNextPageToken().isEmpty() && next < scan.end()) {
      page.setNextPageToken(next + "." + (next == startOffset ? given : 0));
    }
    return page.build();
  }

  private boolean take(CommittedEvent logged) {
    if (logged.sequence() <= afterSequence) return true;
    Event event = reader.filter(logged.event()).orElse(Event.getDefaultInstance());
    List<Derivation> wanted =
        event.getChangesList().stream()
            .filter(Change::hasDerivation)
            .map(Change::getDerivation)
            .filter(it -> name.isEmpty() || it.getRecord().getName().equals(name))
            .toList();
    for (int at = logged.offset() == startOffset ? given : 0; at < wanted.size(); at++) {
      if (page.getDerivationsCount() == limit || bytes >= MOST_BYTES) {
        page.setNextPageToken(logged.offset() + "." + at);
        return false;
      }
      bytes += wanted.get(at).getSerializedSize();
      page.addDerivationsBuilder()
          .setSequence(event.getSequence())
          .setLogTimeMs(event.getLogTimeMs())
          .setDerivation(wanted.get(at));
    }
    return true;
  }
}
