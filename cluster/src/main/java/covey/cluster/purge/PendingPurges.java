package covey.cluster.purge;

import static java.util.Objects.requireNonNull;

import covey.cluster.group.GroupView;
import covey.cluster.group.MessageBus;
import covey.cluster.loop.Loop;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.PurgeMessages.Ack;
import covey.cluster.wire.PurgeMessages.Purge;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The purges that this node has issued, and whose confirmations it awaits. */
final class PendingPurges {
  private static final Duration RESEND_AFTER = Duration.ofMillis(500);
  private static final int MOST_SENDINGS = 4;

  private record Name(long issuer, long number) {}

  private record Round(
      Purge purge, Map<NodeId, String> awaited, List<String> applied, Consumer<PurgeResult> then) {}

  private final Loop loop;
  private final MessageBus bus;
  private final GroupView view;
  private final Map<Name, Round> open = new LinkedHashMap<>();

  PendingPurges(Loop loop, MessageBus bus, GroupView view) {
    this.loop = loop;
    this.bus = bus;
    this.view = view;
    view.onChange(() -> List.copyOf(open.keySet()).forEach(this::closeIfNobodyIsLeft));
  }

  /** Sends a purge to the peers. This node's own confirmation is awaited like theirs. */
  void start(Purge purge, Consumer<PurgeResult> then) {
    Map<NodeId, String> awaited = new LinkedHashMap<>(Map.of(bus.self(), view.self().name()));
    view.peers().forEach(peer -> awaited.put(peer, view.nameOf(peer)));
    Name name = new Name(purge.issuer(), purge.number());
    open.put(name, new Round(purge, awaited, new ArrayList<>(), then));
    send(name, MOST_SENDINGS);
  }

  void confirmed(NodeId by, Ack ack) {
    Name name = new Name(ack.issuer(), ack.number());
    Round round = open.get(name);
    String member = round == null ? null : round.awaited.remove(by);
    if (round != null && member != null) {
      round.applied.add(member);
      closeIfNobodyIsLeft(name);
    }
  }

  private void send(Name name, int sendingsLeft) {
    Round round = open.get(name);
    if (round != null && sendingsLeft == 0) {
      close(name);
    } else if (round != null) {
      round.awaited.keySet().stream()
          .filter(view.peers()::contains)
          .forEach(peer -> bus.send(peer, round.purge));
      loop.schedule(RESEND_AFTER, () -> send(name, sendingsLeft - 1));
    }
  }

  private void closeIfNobodyIsLeft(Name name) {
    Round round = open.get(name);
    if (round != null && round.awaited.keySet().stream().noneMatch(view::isPresent)) {
      close(name);
    }
  }

  private void close(Name name) {
    Round round = requireNonNull(open.remove(name));
    round.then.accept(
        new PurgeResult(
            round.applied.stream().sorted().toList(),
            round.awaited.values().stream().sorted().toList()));
  }
}
