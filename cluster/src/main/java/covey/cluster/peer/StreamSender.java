package covey.cluster.peer;

import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.store.Store;
import covey.cluster.collapse.BodyCursor;
import covey.cluster.collapse.FetchFailure;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.collapse.Waiter;
import covey.cluster.group.MessageBus;
import covey.cluster.purge.PurgeFence;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.LookupSpec;
import covey.cluster.wire.StreamMessages;
import covey.cluster.wire.StreamMessages.Begin;
import covey.cluster.wire.StreamMessages.Data;
import covey.cluster.wire.StreamMessages.End;
import covey.cluster.wire.StreamMessages.Ending;
import covey.cluster.wire.StreamMessages.Pull;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The sending end of one stream: a stored copy, or a fetch from the origin as it arrives. */
final class StreamSender implements Waiter {
  private static final int CHUNK_BYTES = 56 * 1024;
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  private final MessageBus bus;
  private final Store store;
  private final PurgeFence fence;
  private final NodeId puller;
  private final long id;
  private final LookupSpec spec;
  private final long pulledAt;
  private final Runnable onClose;
  private @Nullable SharedFetch awaited;
  private @Nullable BodyCursor reader;

  private long position;
  private long end;
  private long credit;
  private long heardAt;

  StreamSender(
      MessageBus bus,
      Store store,
      PurgeFence fence,
      NodeId puller,
      Pull pull,
      long now,
      Runnable onClose) {
    this.bus = bus;
    this.store = store;
    this.fence = fence;
    this.puller = puller;
    this.id = pull.id();
    this.spec = pull.spec();
    this.pulledAt = now;
    this.heardAt = now;
    this.onClose = onClose;
  }

  void start(LocalCopies.Offer offer, LocalCopies localCopies) {
    if (offer instanceof LocalCopies.Stored copy) {
      store.lend(copy.entry(), pulledAt);
      begin(copy.head(), null, 0);
    } else if (offer instanceof LocalCopies.OnDisk onDisk) {
      localCopies.load(spec, onDisk.item(), this, fetch -> awaited = fetch);
    } else if (offer instanceof LocalCopies.Fetching fetching) {
      awaited = fetching.fetch();
      awaited.await(this);
    } else {
      end(Ending.SHORT);
    }
  }

  @Override
  public void answered(SharedFetch fetch, FetchResult answer) {
    if (fetch.isInvalidated()) {
      end(Ending.SHORT);
    } else if (answer.head().isShareable()) {
      begin(answer.head(), fetch, answer.originStatus().orElse(0));
    } else {
      end(Ending.UNSHAREABLE);
    }
  }

  @Override
  public void fetchFailed(SharedFetch fetch, FetchFailure failure) {
    end(failure instanceof FetchFailure.NotShareable ? Ending.UNSHAREABLE : Ending.SHORT);
  }

  @Override
  public void diverted(SharedFetch fetch) {
    end(Ending.SHORT);
  }

  void credit(long until, long now) {
    credit = Math.max(credit, until);
    heardAt = now;
    pump();
  }

  long heardAt() {
    return heardAt;
  }

  void beat() {
    bus.send(puller, new Data(id, position, NO_BYTES));
  }

  void close() {
    if (awaited != null) {
      awaited.leave(this);
    }
    BodyCursor last = reader;
    reader = null;
    if (last != null) {
      last.close();
    }
    onClose.run();
  }

  /** A head that does not suit is sent all the same: it tells the puller what to ask for next. */
  private void begin(StoredResponse head, @Nullable SharedFetch fetch, int originStatus) {
    Span wanted = spec.accepts(head, pulledAt) ? spec.blocksOf(head) : Span.NOTHING;
    BodyCursor source = new BodyCursor(store, spec.key(), head, this::pump);
    reader = source;
    source.seek(wanted.start());
    if (fetch != null) {
      source.follow(fetch);
    }
    position = wanted.start();
    end = source.firstGap(wanted).start();
    credit = position + StreamMessages.FIRST_CREDIT;
    bus.send(
        puller,
        new Begin(
            id, fence.digest(), head.shifted(-pulledAt), new Span(position, end), originStatus));
    pump();
  }

  private void pump() {
    while (reader != null) {
      if (position == end) {
        close();
      } else if (position >= reader.length()) {
        end(Ending.COMPLETE);
      } else if (position >= credit || !sendNext(reader)) {
        return;
      }
    }
  }

  /** Reads no more than the credit allows, so that a slow puller keeps no bytes waiting here. */
  private boolean sendNext(BodyCursor source) {
    ByteBuffer bytes = source.read(Math.min(Math.min(end, credit), position + CHUNK_BYTES));
    if (bytes != null) {
      int size = bytes.remaining();
      bus.send(puller, new Data(id, position, bytes.slice()));
      position += size;
    } else if (!source.isExpecting()) {
      end(
          source.failure() instanceof FetchFailure.OriginFailed
              ? Ending.ORIGIN_FAILED
              : Ending.SHORT);
    }
    return bytes != null;
  }

  private void end(Ending ending) {
    bus.send(puller, new End(id, ending, position));
    close();
  }
}
