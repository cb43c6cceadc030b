package io.muster.ops.internal.text;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The one reader of text files that users write. It takes UTF-8, UTF-16 and UTF-32, with or without
 * a byte-order mark, and any line ending. Bytes that are not text are an error that names the line.
 */
public final class TextFile implements Closeable {
  private static final int MAX_LINE_BYTES = 64 << 20;
  private static final Charset UTF_32LE = Charset.forName("UTF-32LE");
  private static final Charset UTF_32BE = Charset.forName("UTF-32BE");

  private final InputStream in;
  private final String name;
  private final Charset charset;
  private final byte[] lineFeed;
  private final byte[] carriageReturn;
  private boolean afterCarriageReturn;
  private int lineNumber;

  /** Reads a stream, which errors call {@code name}. */
  public TextFile(InputStream source, String name) throws IOException {
    this.in = new BufferedInputStream(source);
    this.name = name;
    in.mark(4);
    this.charset = detect(in.readNBytes(4));
    in.reset();
    this.lineFeed = "\n".getBytes(charset);
    this.carriageReturn = "\r".getBytes(charset);
  }

  public static TextFile open(Path file) throws IOException {
    if (Files.isDirectory(file)) throw new IOException(file + " is a folder; name a file");
    try {
      return new TextFile(Files.newInputStream(file), file.toString());
    } catch (NoSuchFileException e) {
      throw new IOException(file + " does not exist; check the path", e);
    } catch (AccessDeniedException e) {
      throw new IOException(file + " cannot be read by this user; check its permissions", e);
    }
  }

  /** Returns a whole file with each line ended by a line feed. */
  public static String read(Path file, int maxChars) throws IOException {
    try (TextFile text = open(file)) {
      StringBuilder all = new StringBuilder();
      for (String line = text.readLine(); line != null; line = text.readLine()) {
        all.append(line).append('\n');
        if (all.length() > maxChars) {
          throw new IOException(file + " is longer than the limit of " + maxChars + " characters");
        }
      }
      return all.toString();
    }
  }

  /** Returns the next line without its ending or a byte-order mark, or null after the last. */
  public @Nullable String readLine() throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    byte[] unit = new byte[lineFeed.length];
    while (true) {
      int read = in.readNBytes(unit, 0, unit.length);
      if (read < unit.length) {
        line.write(unit, 0, read);
        return line.size() == 0 ? null : decode(line);
      }
      boolean secondHalfOfEnding = afterCarriageReturn && Arrays.equals(unit, lineFeed);
      afterCarriageReturn = Arrays.equals(unit, carriageReturn);
      if (secondHalfOfEnding) continue;
      if (afterCarriageReturn || Arrays.equals(unit, lineFeed)) return decode(line);
      line.write(unit, 0, read);
      if (line.size() > MAX_LINE_BYTES) {
        throw new IOException(name + ":" + (lineNumber + 1) + ": the line is longer than 64 MiB");
      }
    }
  }

  public String name() {
    return name;
  }

  /** Returns the file and number of the line last read, such as {@code jobs.jsonl:3}. */
  public String position() {
    return name + ":" + lineNumber;
  }

  @Override
  public void close() throws IOException {
    in.close();
  }

  private String decode(ByteArrayOutputStream line) throws IOException {
    lineNumber++;
    try {
      String text = charset.newDecoder().decode(ByteBuffer.wrap(line.toByteArray())).toString();
      // Files that were joined end to end carry a mark on later lines too.
      return text.startsWith("\uFEFF") ? text.substring(1) : text;
    } catch (CharacterCodingException e) {
      throw new IOException(
          position() + ": the line is not valid " + charset + "; save the file as UTF-8", e);
    }
  }

  /** Without a mark, the zero bytes of an ASCII first character give the encoding away. */
  private static Charset detect(byte[] start) {
    String hex = Hex.of(start);
    if (hex.matches("fffe0000|..000000")) return UTF_32LE;
    if (hex.matches("0000feff|000000..")) return UTF_32BE;
    if (hex.matches("(fffe|..00).*")) return UTF_16LE;
    if (hex.matches("(feff|00..).*")) return UTF_16BE;
    return UTF_8;
  }
}
