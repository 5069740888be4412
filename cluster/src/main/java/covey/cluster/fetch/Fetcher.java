package covey.cluster.fetch;

import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Cancellable;
import covey.cache.message.Headers;
import covey.cluster.disk.Disk;
import covey.cluster.flight.Answer;
import covey.cluster.flight.DiskSource;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Flights;
import covey.cluster.flight.Setback;
import covey.cluster.flight.Source;
import covey.cluster.flight.Waiter;
import covey.cluster.group.Member;
import covey.cluster.group.Roster;
import covey.cluster.loop.Loop;
import covey.cluster.peer.Confirmations;
import covey.cluster.peer.Finding;
import covey.cluster.peer.Relays;
import covey.cluster.peer.Searches;
import covey.cluster.purge.Vigil;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Asking;
import covey.cluster.wire.Want;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Starts flights and finds them a source. Whatever goes wrong with peers leads to the origin. */
public final class Fetcher {
  private static final int MOST_PEERS_TRIED = 3;

  private final Flights flights;
  private final Roster roster;
  private final Searches searches;
  private final Relays relays;
  private final Confirmations confirmations;
  private final Origins origins;
  private final Disk disk;
  private final Vigil vigil;
  private final Loop loop;

  public Fetcher(
      Flights flights,
      Roster roster,
      Searches searches,
      Relays relays,
      Confirmations confirmations,
      Origins origins,
      Disk disk,
      Vigil vigil,
      Loop loop) {
    this.flights = flights;
    this.roster = roster;
    this.searches = searches;
    this.relays = relays;
    this.confirmations = confirmations;
    this.origins = origins;
    this.disk = disk;
    this.vigil = vigil;
    this.loop = loop;
  }

  /** A running flight that is worth waiting for, and that can have missed no purge. */
  public @Nullable Flight running(Want want) {
    return flights.joinable(want, flight -> isTrusted(want, flight.askedAt()));
  }

  /** More of a body that is already being sent needs no trust. */
  private boolean isTrusted(Want want, long askedAt) {
    return want.pinned() != null || vigil.trusts(askedAt, loop.nanos());
  }

  /** Starts a flight. The waiter may hear of it before this returns. */
  public void start(Order order, @Nullable Waiter waiter) {
    Flight flight = flights.open(order.want(), order.known(), order.bansSeen());
    if (waiter != null) {
      flight.await(waiter);
    }
    if (order.mode() == Order.Mode.ALONE || order.mode() == Order.Mode.ORIGIN_ONLY) {
      origins.fetch(
          order, flight, order.known(), Span.OPEN, () -> flight.hold(searches.claim(order.want())));
    } else {
      disk.find(
          order.want().key(), order.want().selectors(), item -> lookedOnDisk(order, flight, item));
    }
  }

  private void lookedOnDisk(Order order, Flight flight, Disk.@Nullable Item item) {
    Want want = order.want();
    if (item == null) {
      search(order, flight, order.shunned());
      return;
    }
    Head head = item.head();
    if (want.accepts(head, loop.nanos())
        && DiskSource.serves(item, want)
        && isTrusted(want, head.askedAt())) {
      DiskSource.fill(disk, item, flight);
    } else if (order.known() == null
        && (!want.demand().authorized() || head.terms().openToAuthorized())) {
      flight.remember(head);
      search(order.revalidating(head), flight, order.shunned());
    } else {
      search(order, flight, order.shunned());
    }
  }

  /** Asks whether a peer has what is wanted. */
  public void probe(Want want, Consumer<Boolean> then) {
    searches.start(want, Set.of(), finding -> then.accept(finding instanceof Finding.Found));
  }

  private void search(Order order, Flight flight, Set<NodeId> shunned) {
    flight.turnTo(Flight.Stage.SEARCHING, Source.NONE);
    if (shunned.size() >= MOST_PEERS_TRIED) {
      notFound(order, flight, new Finding.NotFound(null, Span.OPEN, Cancellable.NOTHING));
      return;
    }
    searches.start(
        order.want(),
        shunned,
        finding -> {
          if (finding instanceof Finding.Found found) {
            found(order, flight, shunned, found);
          } else {
            notFound(order, flight, (Finding.NotFound) finding);
          }
        });
  }

  private void found(Order order, Flight flight, Set<NodeId> shunned, Finding.Found found) {
    Order.Starter starter = order.starter();
    Member holder = roster.member(found.peer());
    if (starter != null
        && holder != null
        && found.takesClients()
        && starter.goesTo(holder, found.length())) {
      flight.leave(starter);
      if (flight.hasWaiters()) {
        found(order.withoutStarter(), flight, shunned, found);
      } else {
        flight.abandon(Setback.RAN_SHORT);
      }
      return;
    }
    Asking.Parcel parcel = found.parcel();
    if (parcel != null) {
      flight.turnTo(Flight.Stage.AT_PEER, Source.NONE);
      String peer = roster.nameOf(found.peer());
      flight.begin(new Answer(parcel.head(), parcel.extent(), Headers.EMPTY, peer, 0));
      flight.append(parcel.bytes());
    } else if (order.want().pinned() != null || flights.hasRoomFor(Span.OPEN)) {
      Set<NodeId> tried = new HashSet<>(shunned);
      tried.add(found.peer());
      relays.pull(found.peer(), flight, () -> search(order, flight, tried));
    } else {
      flight.abandon(Setback.ON_YOUR_OWN);
    }
  }

  private void notFound(Order order, Flight flight, Finding.NotFound finding) {
    Head known = order.known();
    if (order.want().pinned() == null) {
      Finding.Stale offered = finding.stale();
      if (offered != null && (known == null || offered.head().askedAt() > known.askedAt())) {
        known = offered.head();
        flight.await(confirmations.owedTo(offered.holder()));
      }
      flight.remember(known);
    }
    flight.hold(finding.lease());
    if (order.mode() == Order.Mode.PEERS_ONLY) {
      flight.abandon(Setback.ON_YOUR_OWN);
    } else {
      origins.fetch(order, flight, known, finding.resumesAt(), () -> {});
    }
  }
}
