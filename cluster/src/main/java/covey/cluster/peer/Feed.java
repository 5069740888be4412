package covey.cluster.peer;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.store.Store;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Reader;
import covey.cluster.flight.Setback;
import covey.cluster.flight.Waiter;
import covey.cluster.group.Post;
import covey.cluster.purge.Guard;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Streaming;
import covey.cluster.wire.Streaming.Begin;
import covey.cluster.wire.Streaming.Data;
import covey.cluster.wire.Streaming.End;
import covey.cluster.wire.Streaming.Ending;
import covey.cluster.wire.Streaming.Pull;
import covey.cluster.wire.Want;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The sending end of one stream: a stored copy, or a fetch from the origin as it arrives. */
final class Feed implements Waiter {
  private static final int CHUNK_BYTES = 56 * 1024;
  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  private final Post post;
  private final Store store;
  private final Guard guard;
  private final NodeId puller;
  private final long id;
  private final Want want;
  private final long pulledAt;
  private final Runnable onClose;
  private @Nullable Flight awaited;
  private @Nullable Reader reader;

  private long position;
  private long end;
  private long credit;
  private long heardAt;

  Feed(Post post, Store store, Guard guard, NodeId puller, Pull pull, long now, Runnable onClose) {
    this.post = post;
    this.store = store;
    this.guard = guard;
    this.puller = puller;
    this.id = pull.id();
    this.want = pull.want();
    this.pulledAt = now;
    this.heardAt = now;
    this.onClose = onClose;
  }

  void start(Holdings.Offer offer, Holdings holdings) {
    if (offer instanceof Holdings.Stored copy) {
      store.lend(copy.entry(), pulledAt);
      begin(copy.head(), null, 0);
    } else if (offer instanceof Holdings.OnDisk onDisk) {
      holdings.load(want, onDisk.item(), this, flight -> awaited = flight);
    } else if (offer instanceof Holdings.Flying flying) {
      awaited = flying.flight();
      awaited.await(this);
    } else {
      end(Ending.SHORT);
    }
  }

  @Override
  public void answered(Flight flight, Answer answer) {
    if (flight.isDoomed()) {
      end(Ending.SHORT);
    } else if (answer.head().isShareable()) {
      begin(answer.head(), flight, answer.originStatus());
    } else {
      end(Ending.UNSHAREABLE);
    }
  }

  @Override
  public void missed(Flight flight, Setback setback) {
    end(setback instanceof Setback.OnYourOwn ? Ending.UNSHAREABLE : Ending.SHORT);
  }

  @Override
  public void diverted(Flight flight) {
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
    post.send(puller, new Data(id, position, NO_BYTES));
  }

  void close() {
    if (awaited != null) {
      awaited.leave(this);
    }
    Reader last = reader;
    reader = null;
    if (last != null) {
      last.close();
    }
    onClose.run();
  }

  /** A head that does not suit is sent all the same: it tells the puller what to ask for next. */
  private void begin(Head head, @Nullable Flight flight, int originStatus) {
    Span wanted = want.accepts(head, pulledAt) ? want.blocksOf(head) : Span.NOTHING;
    Reader source = new Reader(store, want.key(), head, this::pump);
    reader = source;
    source.seek(wanted.start());
    if (flight != null) {
      source.follow(flight);
    }
    position = wanted.start();
    end = source.firstGap(wanted).start();
    credit = position + Streaming.FIRST_CREDIT;
    post.send(
        puller,
        new Begin(
            id, guard.digest(), head.shifted(-pulledAt), new Span(position, end), originStatus));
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
  private boolean sendNext(Reader source) {
    ByteBuffer bytes = source.read(Math.min(Math.min(end, credit), position + CHUNK_BYTES));
    if (bytes != null) {
      int size = bytes.remaining();
      post.send(puller, new Data(id, position, bytes.slice()));
      position += size;
    } else if (!source.isExpecting()) {
      end(source.setback() instanceof Setback.OriginFailed ? Ending.ORIGIN_FAILED : Ending.SHORT);
    }
    return bytes != null;
  }

  private void end(Ending ending) {
    post.send(puller, new End(id, ending, position));
    close();
  }
}
