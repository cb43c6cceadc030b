package io.muster.cli.internal.command;

import static io.muster.ops.internal.text.Text.quoted;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Keyring;
import io.muster.client.Muster;
import io.muster.client.MusterException;
import io.muster.client.UnavailableException;
import io.muster.ops.internal.crypto.Did;
import io.muster.rules.internal.RowNames;
import io.muster.rules.internal.group.NameRules;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The names of the current group's members. It asks for them when they are first needed, over a
 * connection of its own. Where they cannot be read, there are none.
 */
public final class MemberDirectory implements AutoCloseable {
  /** A command that shows a key or two need not list a whole fleet. */
  private static final int MOST_SINGLE_LOOKUPS = 3;

  private final Keyring keys;
  private final Supplier<Muster> connector;
  private final Map<String, String> names = new HashMap<>();
  private @Nullable Muster muster;
  private int lookups;
  private boolean finished;

  MemberDirectory(Keyring keys, Supplier<Muster> connector) {
    this.keys = keys;
    this.connector = connector;
  }

  /** Returns a key's name, or "". */
  public synchronized String nameOf(String did) {
    try {
      if (!names.containsKey(did)) read(lookups++ < MOST_SINGLE_LOOKUPS ? did : "");
    } catch (UnavailableException e) {
      // What the command has to show matters more than the names in it.
      finished = true;
    }
    return names.getOrDefault(did, "");
  }

  /** Returns the key that the user means. A name that two keys answer to means neither. */
  String did(String didOrName) {
    if (Did.isValid(didOrName.strip())) return didOrName.strip();
    Optional<String> member = holderOf(didOrName);
    if (!keys.has(didOrName)) return member.orElseThrow(() -> unknown(didOrName));
    String local = keys.did(didOrName);
    if (member.orElse(local).equals(local)) return local;
    throw CommandException.badInput(
        "%s names both a key here, %s, and another that is a member, %s; give the did:key that you mean"
            .formatted(quoted(didOrName), local, member.orElseThrow()));
  }

  /** Returns the member with a name, in any case. */
  public synchronized Optional<String> holderOf(String name) {
    String wanted = NameRules.composed(name);
    if (wanted.isEmpty()) return Optional.empty();
    read("");
    return names.keySet().stream().filter(did -> wanted.equalsIgnoreCase(names.get(did))).findAny();
  }

  public synchronized boolean isMember(String did) {
    read(did);
    return names.containsKey(did);
  }

  /** Is for a command that uses another group than the current one. */
  public synchronized void leaveUnread() {
    finished = true;
  }

  @Override
  public synchronized void close() {
    if (muster != null) muster.close();
  }

  private void read(String didOrNothing) {
    if (finished) return;
    try {
      if (muster == null) muster = connector.get();
      muster
          .queries()
          .rows(RowNames.MEMBERS + didOrNothing)
          .forEach(row -> names.put(row.getMember().getDid(), row.getMember().getName()));
      finished = didOrNothing.isEmpty();
    } catch (UnavailableException e) {
      throw e;
    } catch (MusterException | CommandException cannotRead) {
      finished = true;
    }
  }

  private static CommandException unknown(String name) {
    return CommandException.badInput(
        quoted(name)
            + " is neither an Ed25519 did:key nor the name of a key here or of a member; see 'muster"
            + " member list', or 'muster key show' on its holder's machine");
  }
}
