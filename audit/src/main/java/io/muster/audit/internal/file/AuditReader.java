package io.muster.audit.internal.file;

import com.google.protobuf.InvalidProtocolBufferException;
import io.muster.proto.Event;
import io.muster.proto.SignedCheckpoint;
import io.muster.rules.internal.refusal.RefusalWords;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Streams a log's records. It checks checksums, the hash chain, and that no file is missing or cut
 * short. It checks no signature and runs no rule.
 */
public final class AuditReader implements Closeable {
  private final String groupId;
  private final Deque<Path> files;
  private final long skippableTo;
  private FrameReader frames;
  private @Nullable FileHeader header;
  private ChainPosition position = ChainPosition.START;
  private boolean ended;
  private boolean markedAsEnded;

  /** Reads a log, which must have a file, from its first entry. */
  public AuditReader(AuditLog log) throws IOException {
    this(log, 0);
  }

  /** Entries up to {@code skippableTo}, which the caller has from elsewhere, may be absent. */
  public AuditReader(AuditLog log, long skippableTo) throws IOException {
    this.groupId = log.groupId();
    this.files = new ArrayDeque<>(log.files());
    this.skippableTo = skippableTo;
    this.frames = new FrameReader(files.remove());
  }

  /** Returns the next record, or null at the end of the log. */
  public @Nullable AuditRecord next() throws IOException, BadLogException {
    while (!ended) {
      if (header == null) {
        header = FileHeader.read(frames, position.nextSequence());
        if (header.firstSequence() > position.nextSequence()) return skipTo(header.start());
        if (position.more() || !isAt(header.start())) {
          throw bad("the file does not take up the chain where the file before it ends");
        }
      }
      Frame frame = frames.next(position.nextSequence());
      if (frame == null) {
        endUnmarkedFile();
      } else if (frame.kind() == Frame.CONTINUED || frame.kind() == Frame.END) {
        endMarkedFile(frame);
      } else {
        return parse(frame);
      }
    }
    return null;
  }

  /** Returns whether the log has ended with the mark of an export. */
  public boolean isMarkedAsEnded() {
    return markedAsEnded;
  }

  /** Returns whether the latest file says that a sink writes it. */
  boolean isGrowing() {
    return header != null && header.growing();
  }

  /** Returns the place of the latest record or, at the end of the log, the place after it. */
  public FramePlace place() {
    return frames.place();
  }

  ChainPosition position() {
    return position;
  }

  private boolean isAt(ChainPosition start) {
    return start.sequence() == position.sequence() && start.hash().equals(position.hash());
  }

  private AuditRecord.Gap skipTo(ChainPosition start) throws BadLogException {
    long first = position.nextSequence();
    if (start.sequence() > skippableTo) {
      long needed = Math.max(first, skippableTo + 1);
      // Files before a snapshot may have been removed on purpose, so the first's name is no help.
      String file = first == 1 && needed > 1 ? "a file" : AuditLog.fileName(groupId, first);
      throw frames.bad(
          needed,
          "entries %s to %s should come before this file; %s is missing or the file before is cut off"
              .formatted(needed, start.sequence(), file));
    }
    position = start;
    return new AuditRecord.Gap(first, start.sequence(), start.hash(), place());
  }

  private AuditRecord parse(Frame frame) throws BadLogException {
    try {
      if (frame.kind() == Frame.CHECKPOINT) {
        return new AuditRecord.Seal(SignedCheckpoint.parseFrom(frame.body()), place());
      }
      if (frame.kind() != Frame.ENTRY) throw bad("the frame is of no kind that belongs here");
      Event event = Event.parseFrom(frame.body());
      if (!RefusalWords.removed(event).equals(event)) {
        throw bad("the entry has words beside the code of a refusal, which no hash covers");
      }
      position = position.then(event, frame.body());
      return new AuditRecord.Entry(event, frame.body(), place());
    } catch (InvalidProtocolBufferException e) {
      throw bad("the frame does not hold a Protobuf message of its kind");
    } catch (BadLogException e) {
      throw e.at(place());
    }
  }

  private void endUnmarkedFile() throws IOException, BadLogException {
    if (!isGrowing()) throw bad("the file is cut off here");
    if (files.isEmpty()) ended = true;
    else openNextFile();
  }

  private void endMarkedFile(Frame mark) throws IOException, BadLogException {
    if (mark.body().length > 0) throw bad("the mark that ends the file is not empty");
    if (position.more()) throw bad("the file ends before the entry's last part");
    if (frames.next(position.nextSequence()) != null || frames.isTorn()) {
      throw bad("bytes follow the mark that ends the file");
    }
    if (mark.kind() == Frame.END) {
      if (!files.isEmpty()) throw bad("the log ends here, yet " + files.peek() + " follows");
      markedAsEnded = true;
      ended = true;
      return;
    }
    if (files.isEmpty()) {
      // A sink may have started that file since the folder was listed.
      Path next =
          place().file().resolveSibling(AuditLog.fileName(groupId, position.nextSequence()));
      if (next.equals(place().file()) || !Files.exists(next)) {
        throw bad("the log goes on in " + next + ", which is missing");
      }
      files.add(next);
    }
    openNextFile();
  }

  private void openNextFile() throws IOException {
    frames.close();
    frames = new FrameReader(files.remove());
    header = null;
  }

  private BadLogException bad(String problem) {
    return frames.bad(position.nextSequence(), problem);
  }

  @Override
  public void close() throws IOException {
    frames.close();
  }
}
