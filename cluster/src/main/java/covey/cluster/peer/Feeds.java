package covey.cluster.peer;

import covey.cache.store.Store;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Guard;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Streaming;
import covey.cluster.wire.Streaming.Cancel;
import covey.cluster.wire.Streaming.Credit;
import covey.cluster.wire.Streaming.End;
import covey.cluster.wire.Streaming.Pull;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The streams that this node is sending. */
public final class Feeds {
  private static final long ABANDONED_NANOS = Duration.ofSeconds(10).toNanos();
  private static final int MANY = 32;
  private static final int MOST = 1024;

  private record Name(NodeId puller, long id) {}

  private final Loop loop;
  private final Post post;
  private final Roster roster;
  private final Store store;
  private final Guard guard;
  private final Holdings holdings;
  private final Map<Name, Feed> open = new LinkedHashMap<>();

  public Feeds(Loop loop, Post post, Roster roster, Store store, Guard guard, Holdings holdings) {
    this.loop = loop;
    this.post = post;
    this.roster = roster;
    this.store = store;
    this.guard = guard;
    this.holdings = holdings;
    post.on(Pull.class, this::pulled);
    post.on(
        Credit.class,
        (from, c) -> with(from, c.id(), feed -> feed.credit(c.until(), loop.nanos())));
    post.on(Cancel.class, (from, cancel) -> with(from, cancel.id(), Feed::close));
  }

  /** Gives signs of life, and closes streams whose pullers give none. Call it every second. */
  public void tick() {
    for (Name name : List.copyOf(open.keySet())) {
      with(
          name.puller,
          name.id,
          feed -> {
            if (roster.isPresent(name.puller) && loop.nanos() - feed.heardAt() < ABANDONED_NANOS) {
              feed.beat();
            } else {
              feed.close();
            }
          });
    }
  }

  boolean areMany() {
    return open.size() >= MANY;
  }

  private void pulled(NodeId puller, Pull pull) {
    if (open.size() == MOST) {
      post.send(puller, new End(pull.id(), Streaming.Ending.SHORT, 0));
      return;
    }
    Name name = new Name(puller, pull.id());
    Feed feed = new Feed(post, store, guard, puller, pull, loop.nanos(), () -> open.remove(name));
    open.put(name, feed);
    holdings.offer(
        pull.want(),
        true,
        offer -> with(puller, pull.id(), stillOpen -> stillOpen.start(offer, holdings)));
  }

  private void with(NodeId puller, long id, Consumer<Feed> action) {
    Feed feed = open.get(new Name(puller, id));
    if (feed != null) {
      action.accept(feed);
    }
  }
}
