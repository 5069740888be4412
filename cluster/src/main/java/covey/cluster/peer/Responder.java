package covey.cluster.peer;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.store.Blocks;
import covey.cache.store.Store;
import covey.cluster.group.Post;
import covey.cluster.home.Directory;
import covey.cluster.loop.Loop;
import covey.cluster.peer.Holdings.Nothing;
import covey.cluster.peer.Holdings.Offer;
import covey.cluster.peer.Holdings.Stored;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Asking.Audience;
import covey.cluster.wire.Asking.Have;
import covey.cluster.wire.Asking.Lack;
import covey.cluster.wire.Asking.Parcel;
import covey.cluster.wire.Asking.Query;
import covey.cluster.wire.Want;
import java.nio.ByteBuffer;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Answers queries: as a holder, and then as the home if it has no copy. */
public final class Responder {
  /** A body up to this size rides in the answer. */
  private static final int INLINE_BYTES = 32 * 1024;

  private static final int QUERIES_REMEMBERED = 1024;

  private record Asked(NodeId asker, long id) {}

  private final Loop loop;
  private final Post post;
  private final Store store;
  private final Holdings holdings;
  private final Directory directory;
  private final Set<Asked> answered = new LinkedHashSet<>();

  public Responder(Loop loop, Post post, Store store, Holdings holdings, Directory directory) {
    this.loop = loop;
    this.post = post;
    this.store = store;
    this.holdings = holdings;
    this.directory = directory;
  }

  public void listen() {
    post.on(Query.class, this::asked);
  }

  private void asked(NodeId asker, Query query) {
    if (asker.equals(post.self())) {
      directory.answer(asker, query);
      return;
    }
    boolean isHome = post.self().equals(query.home());
    boolean mustAnswer = isHome || query.audience() != Audience.ALL;
    Offer offer = holdings.offer(query.want(), query.audience() == Audience.LESSEE);
    if (offer instanceof Nothing nothing) {
      boolean hasNews = nothing.stale() != null || nothing.resumesAt() != Span.OPEN;
      if (isHome ? hasNews : mustAnswer) {
        Head stale = nothing.stale() == null ? null : nothing.stale().shifted(-loop.nanos());
        post.send(asker, new Lack(query.id(), stale, nothing.resumesAt()));
      }
      if (isHome) {
        directory.answer(asker, query);
      }
    } else if (offer instanceof Stored copy) {
      if ((mustAnswer || copy.entry().isComplete()) && isFirstAnswer(asker, query)) {
        post.send(asker, new Have(query.id(), parcel(query.want(), copy)));
      }
    } else if (isFirstAnswer(asker, query)) {
      post.send(asker, new Have(query.id(), null));
    }
  }

  /** A query can come twice: by multicast, and then directly because the home named this node. */
  private boolean isFirstAnswer(NodeId asker, Query query) {
    if (answered.size() == QUERIES_REMEMBERED) {
      answered.remove(answered.iterator().next());
    }
    return answered.add(new Asked(asker, query.id()));
  }

  private @Nullable Parcel parcel(Want want, Stored copy) {
    Span wanted = want.blocksOf(copy.head());
    long size = copy.entry().storedUntil(wanted) - wanted.start();
    if (size > INLINE_BYTES) {
      return null;
    }
    ByteBuffer bytes =
        size == 0
            ? ByteBuffer.allocate(0)
            : store.read(copy.entry(), Blocks.indexOf(wanted.start()));
    store.touch(copy.entry(), loop.nanos());
    return bytes == null
        ? null
        : new Parcel(copy.head().shifted(-loop.nanos()), wanted.start(), bytes);
  }
}
