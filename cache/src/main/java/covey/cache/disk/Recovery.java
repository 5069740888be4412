package covey.cache.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Rebuilds the catalogue from the index files. A damaged or missing stretch may have held a purge,
 * so all that lies before one is revalidated before it is served.
 */
final class Recovery {
  private final Log log;
  private final Catalogue catalogue;
  private ByteBuffer state = ByteBuffer.allocate(0);
  private long reached;
  private boolean sealed;

  Recovery(Log log, Catalogue catalogue) {
    this.log = log;
    this.catalogue = catalogue;
  }

  /** Returns the owner's last state; empty if there is none. */
  ByteBuffer run() throws IOException {
    Segment previous = null;
    for (Segment segment : log.segments()) {
      if (previous != null && (!sealed || segment.number != previous.number + 1)) {
        catalogue.doubt(segment.place(0));
      }
      sealed = false;
      reached = segment.place(0);
      segment.scan(mark -> replay(segment, mark));
      previous = segment;
    }
    if (previous != null && !sealed) {
      try {
        log.seal(previous);
      } catch (IOException full) {
        return state; // Reading still works. A later start takes the missing seal for damage.
      }
    }
    return state;
  }

  private void replay(Segment segment, @Nullable Mark mark) {
    sealed = mark != null && mark.kind() == Mark.Kind.SEAL;
    if (mark == null) {
      catalogue.doubt(reached + 1);
    } else if (mark.kind() == Mark.Kind.PAGE) {
      reached = segment.place(mark.offset());
      catalogue.add(mark, reached);
    } else if (mark.kind() == Mark.Kind.REMOVE) {
      catalogue.remove(
          mark.digest(), each -> mark.version() == 0 || each.version == mark.version());
    } else if (mark.kind() == Mark.Kind.NOTE) {
      replayNote(segment.place(mark.offset()));
    }
  }

  private void replayNote(long place) {
    try {
      ByteBuffer record = log.read(place);
      if (record == null) {
        throw new IOException("damaged");
      }
      Note note = Note.decode(record);
      catalogue.add(note, place);
      state = note.state();
    } catch (IOException | IllegalArgumentException e) {
      catalogue.doubt(place);
    }
  }
}
