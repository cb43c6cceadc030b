package io.muster.cli.internal.console;

import io.muster.cli.internal.command.Invocation;
import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.input.Times;
import io.muster.cli.internal.output.Output;
import io.muster.cli.internal.rights.RightsOptions;
import io.muster.cli.internal.rights.TokenChain;
import io.muster.client.Muster;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.statement.ReadTokens;
import io.muster.ops.internal.text.Text;
import io.muster.proto.Delegation;
import io.muster.proto.Pairing;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Prints a link, waits for the key of the browser that opens it, and lends to that key alone. */
final class HandOver {
  private static final Duration LONGEST_WAIT = Duration.ofMinutes(5);
  private static final long POLL_MS = 250;

  private final PairingSecret secret = new PairingSecret();
  private final Invocation invocation;
  private final Output out;
  private final Muster muster;
  private final BrowserLoan loan;
  private final String server;
  private final Instant expiry;
  private final Instant deadline;
  private final PairingChannel channel;
  private final CompletableFuture<Void> stop;

  HandOver(Invocation invocation, Muster muster, BrowserLoan loan, String server, Instant expiry) {
    this.invocation = invocation;
    this.out = invocation.out();
    this.muster = muster;
    this.loan = loan;
    this.server = server;
    this.expiry = expiry;
    this.deadline = Collections.min(List.of(expiry, muster.now().plus(LONGEST_WAIT)));
    // The token outlasts the wait, so that running out of time is not reported as a bad token.
    String token =
        ReadTokens.issue(
            invocation.signer(), muster.groupId(), deadline.plus(LONGEST_WAIT).toEpochMilli());
    this.channel = new PairingChannel(server, muster.groupId(), token, secret.id());
    this.stop = invocation.stopSignal();
  }

  void run() throws InterruptedException {
    var unused = channel.exchange(Pairing.newBuilder());
    printLink();
    Pairing offer = awaitOffer();
    TokenChain chain = loan.lendTo(offer.getKey(), expiry);
    Delegation lent = chain.delegation();
    String revoke = "'muster revoke " + lent.getDelegationId() + "'";
    if (muster.queries().state().getGroup().getSettings().getAllowListOnly()) {
      out.note(
          "only listed keys may act here; have an admin run 'muster group allow "
              + lent.getAudience()
              + "'");
    }
    Pairing.Builder grant =
        Pairing.newBuilder()
            .setKey(offer.getKey())
            .addAllTokens(List.of(chain.text().split(",", -1)))
            .addAllContexts(loan.openContexts());
    while (channel.exchange(grant).isEmpty() || !loan.isTakenUp(lent)) {
      pause(
          "the browser did not take up the delegation; end it with "
              + revoke
              + ", and run this again");
    }
    loan.admitToClosedContexts(lent.getAudience());
    if (out.isJson()) out.result(lent, "");
    out.note(
        "the browser with key %s may %s until %s; signing out ends that, and so does %s"
            .formatted(
                lent.getAudience(),
                RightsOptions.describe(lent.getCapabilitiesList()),
                Times.moment(lent.getExpiresMs()),
                revoke));
  }

  private void printLink() {
    // A browser that is lent the right to read goes on with a token of its own.
    Instant readsUntil = loan.includesReading() ? deadline : expiry;
    String link = SignInLink.of(server, invocation.signer(), muster.groupId(), readsUntil);
    SignInLink.print(out, link + "&pair=" + secret.text(), readsUntil);
    out.note(
        "open it within "
            + Times.duration(
                Math.round(Duration.between(muster.now(), deadline).toMillis() / 1_000.0) * 1_000)
            + "; the first browser to do so can act for you, so show it to nobody");
    if (!SignInLink.isSecure(server)) {
      out.note(
          "a browser signs only on HTTPS or localhost; use such an address, or forward the port with 'ssh -L'");
    }
    if (!loan.contextsLeftOut().isEmpty()) {
      out.note(
          "the browser cannot act in %s, such as %s, until an admin runs 'muster context join' for its key"
              .formatted(
                  Output.count(loan.contextsLeftOut().size(), "context"),
                  Text.quoted(loan.contextsLeftOut().get(0))));
    }
  }

  private Pairing awaitOffer() throws InterruptedException {
    while (true) {
      Pairing offer = channel.exchange(Pairing.newBuilder()).orElse(Pairing.getDefaultInstance());
      if (!offer.getKey().isEmpty()) {
        if (Did.isValid(offer.getKey()) && secret.proves(offer, muster.groupId())) return offer;
        throw CommandException.failed(
            "a key was offered that is not from this link, and nothing was lent; run this again for a new link");
      }
      pause("no browser opened the link, and nothing was lent; run this again for a new link");
    }
  }

  private void pause(String ifOver) throws InterruptedException {
    if (stop.isDone() || muster.now().isAfter(deadline)) throw CommandException.failed(ifOver);
    Thread.sleep(POLL_MS);
  }
}
