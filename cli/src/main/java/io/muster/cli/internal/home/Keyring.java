package io.muster.cli.internal.home;

import io.muster.cli.internal.failure.CommandException;
import io.muster.ops.SigningKey;
import io.muster.ops.internal.crypto.Did;
import io.muster.ops.internal.text.Text;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The named keys of one home folder, a file each. */
public record Keyring(Path folder) {
  private static final String SUFFIX = ".key";

  public boolean has(String name) {
    return isName(name) && Files.exists(file(name));
  }

  public SigningKey create(String name) throws IOException {
    SigningKey key = SigningKey.generate();
    add(name, key);
    return key;
  }

  public void add(String name, SigningKey key) throws IOException {
    if (has(name)) {
      throw CommandException.failed(
          "a key named " + Text.quoted(name) + " exists; choose another name, or use that key");
    }
    key.save(file(name));
  }

  public SigningKey loadOrCreate(String name) throws IOException {
    return has(name) ? load(name) : create(name);
  }

  /** Returns the key with this name or, failing that, in the file at this path. */
  public SigningKey load(String nameOrPath) {
    if (!has(nameOrPath) && isName(nameOrPath) && !Files.isRegularFile(Path.of(nameOrPath))) {
      throw CommandException.badInput(
          "no key is named %s in %s; see 'muster key list', or make it with 'muster key new %s'"
              .formatted(Text.quoted(nameOrPath), folder, nameOrPath));
    }
    try {
      return SigningKey.load(has(nameOrPath) ? file(nameOrPath) : Path.of(nameOrPath));
    } catch (IOException e) {
      throw CommandException.badInput(e);
    }
  }

  /** Returns the did:key that the user means, by its spelling or by the name of a local key. */
  public String did(String didOrName) {
    if (has(didOrName)) return load(didOrName).did();
    if (Did.isValid(didOrName.strip())) return didOrName.strip();
    throw CommandException.badInput(
        Text.quoted(didOrName)
            + " is neither an Ed25519 did:key nor the name of a key here; 'muster key show' on its"
            + " holder's machine prints the did:key");
  }

  public List<String> names() {
    if (!Files.isDirectory(folder)) return List.of();
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .map(file -> String.valueOf(file.getFileName()))
          .filter(name -> name.endsWith(SUFFIX))
          .map(name -> name.substring(0, name.length() - SUFFIX.length()))
          .filter(Keyring::isName)
          .sorted()
          .toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Path file(String name) {
    if (!isName(name)) {
      throw CommandException.badInput(
          Text.quoted(name) + " cannot name a key; use up to 60 letters, digits and . _ - @");
    }
    return folder.resolve(name + SUFFIX);
  }

  private static boolean isName(String name) {
    return name.matches("[\\p{L}\\p{N}_][\\p{L}\\p{N}._@-]{0,59}");
  }
}
