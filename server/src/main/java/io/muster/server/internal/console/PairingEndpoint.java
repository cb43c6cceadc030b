package io.muster.server.internal.console;

import com.google.protobuf.InvalidProtocolBufferException;
import io.javalin.http.Context;
import io.muster.proto.Pairing;
import io.muster.server.internal.http.ApiException;
import io.muster.server.internal.http.Replies;
import io.muster.server.internal.read.GroupQuery;
import io.muster.server.internal.read.GroupRouter;
import java.io.IOException;

/** {@code POST /pairing}. It is routed as a read is, so that both sides meet on one instance. */
public final class PairingEndpoint implements GroupRouter.Responder {
  private final Pairings pairings = new Pairings();

  @Override
  public void respond(Context context, GroupQuery query) throws IOException {
    String id = query.parameters().required("id");
    if (!id.matches("[0-9a-f]{32}")) throw ApiException.badRequest("id must be 32 hex digits");
    Pairing part;
    try {
      part = Pairing.parseFrom(context.bodyAsBytes());
    } catch (InvalidProtocolBufferException e) {
      throw ApiException.badRequest("the body is not a Pairing in Protobuf's binary form");
    }
    String account = query.groupId() + query.account();
    Replies.sendNow(context, pairings.exchange(account, query.caller() + id, part, query.nowMs()));
  }
}
