package io.muster.cli.internal.rights;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.muster.cli.internal.failure.CommandException;
import io.muster.proto.Delegation;
import io.muster.rules.internal.ucan.BadTokenException;
import io.muster.rules.internal.ucan.DelegationTokens;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A delegation as {@code muster delegate} prints it: its token, then its proofs, comma-joined.
 *
 * @param delegation what the first token grants
 */
public record TokenChain(String text, String groupId, Delegation delegation) {
  private static final Pattern RESOURCE = Pattern.compile("\"muster:([0-9a-f]{32})\"");

  /** Checks the chain, after dropping the white space that mail and terminals fold into it. */
  public static TokenChain parse(String pasted) {
    String text = pasted.replaceAll("\\s", "");
    List<String> tokens = List.of(text.split(",", -1));
    String groupId = groupOf(tokens.get(0));
    try {
      return new TokenChain(text, groupId, DelegationTokens.read(tokens, groupId).get(0));
    } catch (BadTokenException e) {
      throw CommandException.badInput(e);
    }
  }

  private static String groupOf(String token) {
    Matcher parts = Pattern.compile("[\\w-]+\\.([\\w-]+)\\.[\\w-]+").matcher(token);
    if (parts.matches() && parts.group(1).length() % 4 != 1) {
      String claims = new String(Base64.getUrlDecoder().decode(parts.group(1)), UTF_8);
      Matcher resource = RESOURCE.matcher(claims);
      if (resource.find()) return resource.group(1);
    }
    throw CommandException.badInput(
        "that is not a delegation token; copy the whole line that 'muster delegate' printed");
  }
}
