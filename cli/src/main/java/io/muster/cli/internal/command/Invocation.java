package io.muster.cli.internal.command;

import io.muster.cli.internal.failure.CommandException;
import io.muster.cli.internal.home.Home;
import io.muster.cli.internal.home.LocalGroup;
import io.muster.cli.internal.output.KeyNames;
import io.muster.cli.internal.output.Output;
import io.muster.client.Muster;
import io.muster.ops.GroupIds;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.text.Addresses;
import io.muster.ops.internal.text.Text;
import io.muster.ops.internal.text.TextFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One run of a command. The server, group and key each come from an option, or else the
 * environment, or else the home folder.
 */
public final class Invocation implements AutoCloseable {
  /** The key that signs when no other is chosen, and that {@code muster dev} makes. */
  public static final String DEFAULT_KEY = "owner";

  private final Terminal terminal;
  private final GlobalOptions options;
  private final Home home;
  private final Output out;
  private final MemberDirectory members;
  private @Nullable LocalGroup local;
  private boolean connected;

  public Invocation(Terminal terminal, GlobalOptions options) {
    this.terminal = terminal;
    this.options = options;
    this.home = Home.of(terminal.environment());
    this.members = new MemberDirectory(home.keys(), this::connectForNames);
    this.out =
        new Output(terminal.out(), terminal.err(), options.json, new KeyNames(members::nameOf));
  }

  public Output out() {
    return out;
  }

  public Home home() {
    return home;
  }

  public Map<String, String> environment() {
    return terminal.environment();
  }

  /** From now on SIGINT and SIGTERM complete this future, and a second one ends the process. */
  public CompletableFuture<Void> stopSignal() {
    return terminal.stopSignal().get();
  }

  /** Runs the action, on another thread, when the user asks the command to stop. */
  public void onStop(Runnable action) {
    var unused = stopSignal().thenRun(action);
  }

  /** Opens a user's text file, or standard input for {@code -}. */
  public TextFile open(Path file) {
    try {
      return file.toString().equals("-")
          ? new TextFile(terminal.in(), "stdin")
          : TextFile.open(file);
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }

  /** Returns the start of a file, or of standard input for {@code -}, byte for byte. */
  public byte[] readBytes(Path file, int maxBytes) {
    if (Files.isDirectory(file))
      throw CommandException.badInput(file + " is a folder; name a file");
    try (InputStream in =
        file.toString().equals("-") ? terminal.in() : Files.newInputStream(file)) {
      return in.readNBytes(maxBytes);
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }

  /** Returns whether bytes wait on standard input. It takes none, as they may be a script's. */
  public boolean hasUnreadInput() {
    try {
      return terminal.in().available() > 0;
    } catch (IOException closed) {
      return false;
    }
  }

  /**
   * Connects to the current group, as the current key: under {@code --offline}, with no network.
   */
  public Muster connect() {
    connected = true;
    return options.offline ? local().connect(signer()) : connection().connect();
  }

  /** Shows names in a failure's words, if the command has used the group and so can read them. */
  public String withNames(String failure) {
    return connected ? out.names().in(failure) : failure;
  }

  public MemberDirectory members() {
    return members;
  }

  /** Opens the current group's outbox and replica. With no service keys, any is trusted. */
  public LocalGroup openLocalGroup(Set<String> serviceDids) {
    return new LocalGroup(home, groupId(), serviceDids);
  }

  public boolean isOffline() {
    return options.offline;
  }

  /** Tells of what a command that has succeeded offline has left undone, or may not have seen. */
  public void addCaveat() {
    if (local != null) out.note(local.caveat());
  }

  @Override
  public void close() {
    members.close();
    if (local != null) local.close();
  }

  /** Returns the brokers that an option names, or else the server does, or else the home folder. */
  public String brokers(@Nullable String option) {
    requireOnline();
    return Optional.ofNullable(option)
        .or(() -> chosenServer().filter(url -> url.startsWith("kafka://")))
        .or(() -> home.setting(Home.KAFKA))
        .map(Addresses::brokers)
        .orElseThrow(
            () ->
                CommandException.badInput(
                    "no broker is known here; start 'muster dev', or pass --kafka HOST:PORT"));
  }

  public Muster.Builder connection() {
    String server = server();
    return connection(server, signer(), groupId());
  }

  public Muster.Builder connection(String server, SigningKey key, String groupId) {
    requireOnline();
    Muster.Builder builder = Muster.builder(server, key, groupId);
    if (server.startsWith("kafka:")) {
      builder.kafkaProperties(home.kafkaProperties()).topicPrefix(home.topics().prefix());
      home.setting(Home.SERVER)
          .map(Addresses::servers)
          .filter(url -> url.startsWith("http"))
          .ifPresent(builder::queryUrl);
    }
    return builder;
  }

  /** Returns the group that {@code --group} names, and never the current one. */
  public Optional<String> namedGroupId() {
    return Optional.ofNullable(options.group).map(this::groupIdOf);
  }

  /** Returns whether {@code --as} was given. */
  public boolean namesKey() {
    return options.key != null;
  }

  /** Returns the chosen key's name. With none chosen, a home's only key is the one meant. */
  public String signerName() {
    return chosen(options.key, Home.KEY)
        .orElseGet(
            () -> {
              List<String> names = home.keys().names();
              return names.size() == 1 ? names.get(0) : DEFAULT_KEY;
            });
  }

  public SigningKey signer() {
    return home.keys().load(signerName());
  }

  /** Returns the did:key that the user spelled out, or named as a member or a local key. */
  public String did(String didOrName) {
    return members.did(didOrName);
  }

  public Optional<String> chosenServer() {
    return chosen(options.server, Home.SERVER).map(Addresses::servers);
  }

  public String server() {
    requireOnline();
    return chosenServer()
        .orElseThrow(
            () ->
                CommandException.badInput(
                    "no server is set in %s; start one with 'muster dev', or pass --server URL"
                        .formatted(home.folder())));
  }

  public Optional<String> chosenGroupId() {
    return chosen(options.group, Home.GROUP).map(this::groupIdOf);
  }

  public String groupId() {
    return chosenGroupId()
        .orElseThrow(
            () ->
                CommandException.badInput(
                    "no group is set in %s; start 'muster dev', or pass --group ID"
                        .formatted(home.folder())));
  }

  public String groupIdOf(String nameOrId) {
    if (GroupIds.isValid(nameOrId)) return nameOrId;
    return home.setting(Home.GROUP_NAMED + nameOrId)
        .or(() -> Optional.of(nameOrId.strip().toLowerCase(Locale.ROOT)).filter(GroupIds::isValid))
        .orElseThrow(
            () ->
                CommandException.badInput(
                    "no group is named %s here; see 'muster group list', or give its 32-digit id"
                        .formatted(Text.quoted(nameOrId))));
  }

  private LocalGroup local() {
    if (local == null) local = openLocalGroup(Set.of());
    return local;
  }

  private Muster connectForNames() {
    if (options.offline) return local().outbox().connect(signer(), local().replica());
    return connection().connect();
  }

  private void requireOnline() {
    if (options.offline) {
      throw CommandException.badInput("this command needs the service; leave out --offline");
    }
  }

  private Optional<String> chosen(@Nullable String option, String setting) {
    String variable = "MUSTER_" + setting.toUpperCase(Locale.ROOT);
    return Optional.ofNullable(option)
        .or(() -> Optional.ofNullable(environment().get(variable)).filter(v -> !v.isEmpty()))
        .or(() -> home.setting(setting));
  }
}
