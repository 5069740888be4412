package covey.cluster.peer;

import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cluster.collapse.FetchFailure;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.FetchSource;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.group.GroupView;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.purge.PurgeFence;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.StreamMessages;
import covey.cluster.wire.StreamMessages.Begin;
import covey.cluster.wire.StreamMessages.Cancel;
import covey.cluster.wire.StreamMessages.Credit;
import covey.cluster.wire.StreamMessages.Data;
import covey.cluster.wire.StreamMessages.End;
import covey.cluster.wire.StreamMessages.Pull;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The receiving ends of streams: each fills one fetch from one peer. */
public final class StreamReceivers {
  private static final long STALL_NANOS = Duration.ofSeconds(4).toNanos();
  private static final long CREDIT_STEP = StreamMessages.FIRST_CREDIT / 4;

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final PurgeFence fence;
  private final Map<Long, Relay> open = new LinkedHashMap<>();
  private long lastId;

  public StreamReceivers(Loop loop, MessageBus bus, GroupView view, PurgeFence fence) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
    this.fence = fence;
    view.onChange(this::tick);
  }

  /** Fills a fetch from a peer. If the peer fails before the head, {@code otherwise} runs. */
  public void pull(NodeId peer, SharedFetch fetch, Runnable otherwise) {
    Relay relay = new Relay(peer, fetch, otherwise);
    open.put(relay.id, relay);
    fetch.turnTo(SharedFetch.Stage.AT_PEER, relay);
    bus.send(peer, new Pull(relay.id, fetch.spec()));
  }

  /** Gives signs of life, and gives up on peers that give none. Call it every second. */
  public void tick() {
    for (Relay relay : List.copyOf(open.values())) {
      if (!view.isPresent(relay.peer) || loop.nanos() - relay.heardAt > STALL_NANOS) {
        relay.fail(new FetchFailure.PeerLost(relay.peer));
      } else {
        bus.send(relay.peer, new Credit(relay.id, relay.credit));
      }
    }
  }

  public void onBegin(NodeId from, Begin begin) {
    with(from, begin.id(), relay -> relay.begin(begin));
  }

  public void onData(NodeId from, Data data) {
    with(from, data.id(), relay -> relay.data(data));
  }

  public void onEnd(NodeId from, End end) {
    with(from, end.id(), relay -> relay.end(end));
  }

  private void with(NodeId from, long id, Consumer<Relay> action) {
    Relay relay = open.get(id);
    if (relay != null && relay.peer.equals(from)) {
      relay.heardAt = loop.nanos();
      action.accept(relay);
      if (relay.fetch.isOver()) {
        open.remove(id);
      }
    }
  }

  private final class Relay implements FetchSource {
    private final long id = ++lastId;
    private final long sentAt = loop.nanos();
    private final NodeId peer;
    private final SharedFetch fetch;
    private final Runnable otherwise;
    private @Nullable Span extent;
    private long heardAt = sentAt;
    private long credit;

    Relay(NodeId peer, SharedFetch fetch, Runnable otherwise) {
      this.peer = peer;
      this.fetch = fetch;
      this.otherwise = otherwise;
    }

    void begin(Begin begin) {
      StoredResponse head = begin.head().shifted(sentAt);
      if (extent != null || !fence.admits(peer, begin.purges(), fetch.spec().key(), head)) {
        fail(new FetchFailure.PeerLost(peer));
        return;
      }
      extent = begin.extent();
      credit = extent.start() + StreamMessages.FIRST_CREDIT;
      OptionalInt status =
          begin.originStatus() == 0 ? OptionalInt.empty() : OptionalInt.of(begin.originStatus());
      fetch.begin(
          new FetchResult(
              head, extent, Headers.EMPTY, new FetchResult.FromPeer(view.nameOf(peer), status)));
    }

    /** Even a sign of life names its position, which shows whether a partition has lost bytes. */
    void data(Data data) {
      int size = data.bytes().remaining();
      long welcome = extent == null ? 0 : Math.min(credit, extent.end());
      if (data.position() != fetch.received() || data.position() + size > welcome) {
        fail(new FetchFailure.PeerLost(peer));
      } else if (size > 0) {
        fetch.append(data.bytes());
        proceed();
      }
    }

    void end(End end) {
      if (end.ending() == StreamMessages.Ending.UNSHAREABLE) {
        fetch.abandon(FetchFailure.NOT_SHAREABLE);
      } else if (extent == null || end.position() != fetch.received()) {
        fail(new FetchFailure.PeerLost(peer));
      } else if (end.ending() == StreamMessages.Ending.COMPLETE) {
        fetch.finish();
      } else if (end.ending() == StreamMessages.Ending.ORIGIN_FAILED) {
        fail(
            new FetchFailure.OriginFailed(Failure.badGateway("the origin broke off its response")));
      } else {
        fail(FetchFailure.INTERRUPTED);
      }
    }

    void fail(FetchFailure failure) {
      if (!open.containsKey(id)) {
        return;
      }
      cancel();
      if (extent == null) {
        otherwise.run();
      } else {
        fetch.abandon(failure);
      }
    }

    @Override
    public void proceed() {
      boolean needsMore = extent != null && credit < extent.end() && !fetch.isOver();
      if (needsMore && fetch.limit() >= credit + CREDIT_STEP) {
        // A reader that skips far ahead must not open the floodgates.
        long until = Math.min(fetch.limit(), fetch.received() + StreamMessages.FIRST_CREDIT);
        if (until >= credit + CREDIT_STEP) {
          credit = until;
          bus.send(peer, new Credit(id, credit));
        }
      }
    }

    @Override
    public void cancel() {
      if (open.remove(id) != null) {
        bus.send(peer, new Cancel(id));
      }
    }
  }
}
