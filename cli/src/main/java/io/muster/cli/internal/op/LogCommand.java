package io.muster.cli.internal.op;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.command.Subcommand;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Listing;
import io.muster.client.EventQuery;
import io.muster.client.EventStream;
import io.muster.client.LoggedEvent;
import io.muster.client.Muster;
import io.muster.proto.Event;
import io.muster.proto.Reason;
import io.muster.proto.Receipt;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "log",
    description = "Print every receipt so far, in log order, and what became of schedules.",
    footer = {"muster log", "muster log --follow --json"})
public final class LogCommand implements Subcommand {
  @Option(
      names = {"-f", "--follow"},
      description = "Go on printing receipts as they come.")
  boolean follow;

  @Option(names = "--after", paramLabel = "SEQUENCE", description = "Start after this entry.")
  @Nullable Long after;

  @Override
  public void run(Invocation invocation) {
    EventQuery query = after == null ? EventQuery.fromStart() : EventQuery.after(after);
    try (Muster muster = invocation.connect();
        EventStream events = muster.events(follow ? query.follow() : query);
        Listing table = invocation.out().table("SEQ", "TIME", "OP", "STATUS", "REASON")) {
      if (follow) invocation.onStop(events::close);
      ScheduleNotes notes = new ScheduleNotes(after == null || after == 0);
      for (LoggedEvent logged : events) {
        Event event = logged.event();
        event.getReceiptsList().forEach(receipt -> add(table, receipt));
        for (String note : notes.of(event)) {
          table.remark(
              event.getSequence(), Times.moment(event.getLogTimeMs()), table.names().in(note));
        }
        if (follow) table.flush();
      }
    }
  }

  private static void add(Listing table, Receipt receipt) {
    String reason =
        receipt.getReason() == Reason.NONE ? "" : receipt.getReason() + " " + receipt.getDetail();
    table.row(
        receipt,
        receipt.getSequence(),
        Times.moment(receipt.getLogTimeMs()),
        receipt.getOpId(),
        receipt.getStatus(),
        (receipt.getDuplicate() ? "(repeated) " : "") + table.names().in(reason));
  }
}
