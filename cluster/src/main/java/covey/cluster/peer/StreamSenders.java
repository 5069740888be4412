package covey.cluster.peer;

import covey.cache.store.Store;
import covey.cluster.group.GroupView;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.purge.PurgeFence;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.StreamMessages;
import covey.cluster.wire.StreamMessages.Cancel;
import covey.cluster.wire.StreamMessages.Credit;
import covey.cluster.wire.StreamMessages.End;
import covey.cluster.wire.StreamMessages.Pull;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The streams that this node is sending. */
public final class StreamSenders {
  private static final long ABANDONED_NANOS = Duration.ofSeconds(10).toNanos();
  private static final int MANY = 32;
  private static final int MOST = 1024;

  private record Name(NodeId puller, long id) {}

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final Store store;
  private final PurgeFence fence;
  private final LocalCopies localCopies;
  private final Map<Name, StreamSender> open = new LinkedHashMap<>();

  public StreamSenders(
      Loop loop,
      MessageBus bus,
      GroupView view,
      Store store,
      PurgeFence fence,
      LocalCopies localCopies) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
    this.store = store;
    this.fence = fence;
    this.localCopies = localCopies;
  }

  /** Gives signs of life, and closes streams whose pullers give none. Call it every second. */
  public void tick() {
    for (Name name : List.copyOf(open.keySet())) {
      with(
          name.puller,
          name.id,
          sender -> {
            if (view.isPresent(name.puller) && loop.nanos() - sender.heardAt() < ABANDONED_NANOS) {
              sender.beat();
            } else {
              sender.close();
            }
          });
    }
  }

  boolean areMany() {
    return open.size() >= MANY;
  }

  public void onPull(NodeId puller, Pull pull) {
    if (open.size() == MOST) {
      bus.send(puller, new End(pull.id(), StreamMessages.Ending.SHORT, 0));
      return;
    }
    Name name = new Name(puller, pull.id());
    StreamSender sender =
        new StreamSender(bus, store, fence, puller, pull, loop.nanos(), () -> open.remove(name));
    open.put(name, sender);
    localCopies.offer(
        pull.spec(),
        true,
        offer -> with(puller, pull.id(), stillOpen -> stillOpen.start(offer, localCopies)));
  }

  public void onCredit(NodeId puller, Credit credit) {
    with(puller, credit.id(), sender -> sender.credit(credit.until(), loop.nanos()));
  }

  public void onCancel(NodeId puller, Cancel cancel) {
    with(puller, cancel.id(), StreamSender::close);
  }

  private void with(NodeId puller, long id, Consumer<StreamSender> action) {
    StreamSender sender = open.get(new Name(puller, id));
    if (sender != null) {
      action.accept(sender);
    }
  }
}
