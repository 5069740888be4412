package covey.cluster.peer;

import covey.cache.Digest;
import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.replace.Role;
import covey.cache.store.Blocks;
import covey.cache.store.Store;
import covey.cluster.group.Post;
import covey.cluster.home.Directory;
import covey.cluster.keep.Counters;
import covey.cluster.loop.Loop;
import covey.cluster.peer.Holdings.Nothing;
import covey.cluster.peer.Holdings.Offer;
import covey.cluster.peer.Holdings.Stored;
import covey.cluster.purge.Guard;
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
  private final Counters counters;
  private final Feeds feeds;
  private final Guard guard;
  private final Set<Asked> answered = new LinkedHashSet<>();

  public Responder(
      Loop loop,
      Post post,
      Store store,
      Holdings holdings,
      Directory directory,
      Counters counters,
      Feeds feeds,
      Guard guard) {
    this.loop = loop;
    this.post = post;
    this.store = store;
    this.holdings = holdings;
    this.directory = directory;
    this.counters = counters;
    this.feeds = feeds;
    this.guard = guard;
  }

  public void listen() {
    post.on(Query.class, this::asked);
  }

  private void asked(NodeId asker, Query query) {
    long digest = Digest.of(query.want().key());
    boolean isHome = post.self().equals(query.home());
    if (asker.equals(post.self())) {
      directory.answer(asker, query, digest, counters.standing(digest));
      return;
    }
    holdings.offer(
        query.want(),
        query.audience() == Audience.LESSEE,
        offer -> {
          if (!answerAsHolder(asker, query, offer, digest, isHome) && isHome) {
            directory.answer(asker, query, digest, counters.standing(digest));
          }
        });
  }

  /** Tells whether this node has offered the object. */
  private boolean answerAsHolder(
      NodeId asker, Query query, Offer offer, long digest, boolean isHome) {
    boolean askedDirectly = !isHome && query.audience() != Audience.ALL;

    if (offer instanceof Nothing nothing) {
      boolean hasNews = nothing.stale() != null || nothing.resumesAt() != Span.OPEN;
      if (askedDirectly || (isHome && hasNews)) {
        Head stale = nothing.stale() == null ? null : nothing.stale().shifted(-loop.nanos());
        post.send(asker, new Lack(query.id(), guard.digest(), stale, nothing.resumesAt(), false));
      }
      return false;
    }
    if (offer instanceof Stored copy
        && (isBusyFor(copy) || !copy.entry().isComplete())
        && !isHome
        && !askedDirectly) {
      return false;
    }
    if (offer instanceof Stored copy && isBusyFor(copy)) {
      post.send(asker, new Lack(query.id(), guard.digest(), null, Span.OPEN, true));
      return false;
    }
    if (isFirstAnswer(asker, query)) {
      Parcel parcel = offer instanceof Stored copy ? parcel(query.want(), copy) : null;
      post.send(
          asker,
          new Have(query.id(), guard.digest(), offer.length(), counters.standing(digest), parcel));
    }
    return true;
  }

  /** A node that is sending many streams leaves the next to another holder, if there is one. */
  private boolean isBusyFor(Stored copy) {
    return feeds.areMany()
        && copy.head().length() > INLINE_BYTES
        && copy.entry().role() != Role.SOLE;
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
    store.lend(copy.entry(), loop.nanos());
    return bytes == null
        ? null
        : new Parcel(copy.head().shifted(-loop.nanos()), wanted.start(), bytes);
  }
}
