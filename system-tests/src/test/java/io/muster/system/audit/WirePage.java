package io.muster.system.audit;

import com.google.protobuf.ByteString;
import io.muster.system.Checkout;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;

/** The values that the wire-format page gives. */
record WirePage(String text) {
  static WirePage read() throws IOException {
    return new WirePage(Checkout.text("docs/wire-format.md"));
  }

  String vector(String name) {
    return Pattern.compile("(?m)^" + name + " +(\\S+)$")
        .matcher(text)
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }

  List<ByteString> framings() {
    return Pattern.compile("\\| `([0-9a-f ]+)` \\|")
        .matcher(text)
        .results()
        .map(row -> ByteString.fromHex(row.group(1).replace(" ", "")))
        .toList();
  }
}
