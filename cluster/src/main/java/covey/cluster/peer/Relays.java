package covey.cluster.peer;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Setback;
import covey.cluster.flight.Source;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Guard;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Streaming;
import covey.cluster.wire.Streaming.Begin;
import covey.cluster.wire.Streaming.Cancel;
import covey.cluster.wire.Streaming.Credit;
import covey.cluster.wire.Streaming.Data;
import covey.cluster.wire.Streaming.End;
import covey.cluster.wire.Streaming.Pull;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The receiving ends of streams: each fills one flight from one peer. */
public final class Relays {
  private static final long STALL_NANOS = Duration.ofSeconds(4).toNanos();
  private static final long CREDIT_STEP = Streaming.FIRST_CREDIT / 4;

  private final Loop loop;
  private final Post post;
  private final Roster roster;
  private final Guard guard;
  private final Map<Long, Relay> open = new LinkedHashMap<>();
  private long lastId;

  public Relays(Loop loop, Post post, Roster roster, Guard guard) {
    this.loop = loop;
    this.post = post;
    this.roster = roster;
    this.guard = guard;
    post.on(Begin.class, (from, begin) -> with(from, begin.id(), relay -> relay.begin(begin)));
    post.on(Data.class, (from, data) -> with(from, data.id(), relay -> relay.data(data)));
    post.on(End.class, (from, end) -> with(from, end.id(), relay -> relay.end(end)));
    roster.onChange(this::tick);
  }

  /** Fills a flight from a peer. If the peer fails before the head, {@code otherwise} runs. */
  public void pull(NodeId peer, Flight flight, Runnable otherwise) {
    Relay relay = new Relay(peer, flight, otherwise);
    open.put(relay.id, relay);
    flight.turnTo(Flight.Stage.AT_PEER, relay);
    post.send(peer, new Pull(relay.id, flight.want()));
  }

  /** Gives signs of life, and gives up on peers that give none. Call it every second. */
  public void tick() {
    for (Relay relay : List.copyOf(open.values())) {
      if (!roster.isPresent(relay.peer) || loop.nanos() - relay.heardAt > STALL_NANOS) {
        relay.fail(new Setback.PeerLost(relay.peer));
      } else {
        post.send(relay.peer, new Credit(relay.id, relay.credit));
      }
    }
  }

  private void with(NodeId from, long id, Consumer<Relay> action) {
    Relay relay = open.get(id);
    if (relay != null && relay.peer.equals(from)) {
      relay.heardAt = loop.nanos();
      action.accept(relay);
      if (relay.flight.isOver()) {
        open.remove(id);
      }
    }
  }

  private final class Relay implements Source {
    private final long id = ++lastId;
    private final long sentAt = loop.nanos();
    private final NodeId peer;
    private final Flight flight;
    private final Runnable otherwise;
    private @Nullable Span extent;
    private long heardAt = sentAt;
    private long credit;

    Relay(NodeId peer, Flight flight, Runnable otherwise) {
      this.peer = peer;
      this.flight = flight;
      this.otherwise = otherwise;
    }

    void begin(Begin begin) {
      Head head = begin.head().shifted(sentAt);
      if (extent != null || !guard.admits(peer, begin.purges(), flight.want().key(), head)) {
        fail(new Setback.PeerLost(peer));
        return;
      }
      extent = begin.extent();
      credit = extent.start() + Streaming.FIRST_CREDIT;
      flight.begin(
          new Answer(head, extent, Headers.EMPTY, roster.nameOf(peer), begin.originStatus()));
    }

    /** Even a sign of life names its position, which shows whether a partition has lost bytes. */
    void data(Data data) {
      int size = data.bytes().remaining();
      long welcome = extent == null ? 0 : Math.min(credit, extent.end());
      if (data.position() != flight.received() || data.position() + size > welcome) {
        fail(new Setback.PeerLost(peer));
      } else if (size > 0) {
        flight.append(data.bytes());
        proceed();
      }
    }

    void end(End end) {
      if (end.ending() == Streaming.Ending.UNSHAREABLE) {
        flight.abandon(Setback.ON_YOUR_OWN);
      } else if (extent == null || end.position() != flight.received()) {
        fail(new Setback.PeerLost(peer));
      } else if (end.ending() == Streaming.Ending.COMPLETE) {
        flight.finish();
      } else if (end.ending() == Streaming.Ending.ORIGIN_FAILED) {
        fail(new Setback.OriginFailed(Failure.badGateway("the origin broke off its response"), 0));
      } else {
        fail(Setback.RAN_SHORT);
      }
    }

    void fail(Setback setback) {
      if (!open.containsKey(id)) {
        return;
      }
      cancel();
      if (extent == null) {
        otherwise.run();
      } else {
        flight.abandon(setback);
      }
    }

    @Override
    public void proceed() {
      boolean needsMore = extent != null && credit < extent.end() && !flight.isOver();
      if (needsMore && flight.limit() >= credit + CREDIT_STEP) {
        // A reader that skips far ahead must not open the floodgates.
        long until = Math.min(flight.limit(), flight.received() + Streaming.FIRST_CREDIT);
        if (until >= credit + CREDIT_STEP) {
          credit = until;
          post.send(peer, new Credit(id, credit));
        }
      }
    }

    @Override
    public void cancel() {
      if (open.remove(id) != null) {
        post.send(peer, new Cancel(id));
      }
    }
  }
}
