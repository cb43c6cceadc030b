package io.muster.cli.internal.input;

import com.google.protobuf.ByteString;
import io.muster.ops.internal.text.Hex;
import io.muster.ops.internal.text.Text;
import java.util.Base64;
import java.util.Locale;

/** Reads a group's state hash in either spelling that {@code muster group show} prints. */
public final class StateHashes {
  private static final int BYTES = 32;

  private StateHashes() {}

  public static ByteString parse(String typed) {
    String text = typed.isBlank() ? typed : typed.strip();
    if (Hex.spells(text.toLowerCase(Locale.ROOT), BYTES)) return ByteString.fromHex(text);
    if (text.isEmpty() || text.matches("[A-Za-z0-9+/]{43}=?")) {
      return ByteString.copyFrom(Base64.getDecoder().decode(text));
    }
    throw new IllegalArgumentException(
        Text.quoted(text) + " is not a state hash; copy it from 'muster group show'");
  }
}
