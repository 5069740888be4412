package covey.cluster.serve;

import static java.util.Objects.requireNonNull;

import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Receipt;
import covey.cache.http.Reuse;
import covey.cache.http.Terms;
import covey.cache.http.Variant;
import covey.cache.message.Failure;
import covey.cache.message.Headers;
import covey.cache.message.Outcome;
import covey.cache.message.Reason;
import covey.cache.message.Sink;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.fetch.Order;
import covey.cluster.fetch.Order.Mode;
import covey.cluster.flight.Answer;
import covey.cluster.flight.Flight;
import covey.cluster.flight.Setback;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Want;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the response for one GET or HEAD that was not a plain hit: in the store, in a running
 * flight, or in a new one. A {@link Delivery} then sends it.
 */
final class Exchange implements Order.Starter {
  private static final int MOST_ATTEMPTS = 8;

  private final Facilities node;
  private final Outlet outlet;
  private Errand errand;
  private Reason reason = Reason.URI_MISS;
  private Variant slot = Variant.ANY;
  private Mode mode = Mode.SHARED;
  private @Nullable Entry held;
  private @Nullable Head stale;
  private Set<NodeId> shunned = Set.of();
  private boolean joined;
  private boolean triedOtherSlot;
  private long waitingSince;
  private long bansSeen;
  private long bansWhenJoined;
  private int attempts;

  Exchange(Facilities node, Errand errand, Outlet outlet) {
    this.node = node;
    this.errand = errand;
    this.outlet = outlet;
  }

  static Outcome aged(Outcome outcome, Head head, long now) {
    long age = head.ageSeconds(now);
    return outcome.aged(age, head.terms().lifetime() - age);
  }

  void start() {
    long now = node.loop().nanos();
    node.vigil().notice(now);
    bansSeen = node.guard().count();
    Head copy = lookUp();
    if (copy == null) {
      miss();
    } else if (!node.vigil().trusts(copy.askedAt(), now) || isDoubtedByABan(copy)) {
      reason = Reason.STALE;
      fetch(sharesACheck(copy) ? Mode.ORIGIN_ONLY : Mode.ALONE);
    } else if (Reuse.decide(errand.demand(), copy, now) instanceof Reuse.Revalidate revalidate) {
      reason = revalidate.reason();
      miss();
    } else {
      node.store().touch(requireNonNull(held), now);
      reuse(copy, Outcome.HIT, null, now);
    }
  }

  long bansSeen() {
    return bansSeen;
  }

  /** The response that was being delivered cannot be completed. */
  void startAgain(boolean mayShare, Set<NodeId> failed) {
    shunned = Set.copyOf(failed);
    if (mayShare && !outlet.hasBegun() && attempts++ < MOST_ATTEMPTS / 2) {
      start();
    } else {
      stale = null;
      errand = outlet.hasBegunWholeBody() ? errand.withoutRange() : errand;
      fetch(Mode.ALONE);
    }
  }

  @Override
  public void answered(Flight flight, Answer answer) {
    Head head = answer.head();
    Outcome outcome =
        new Outcome(reason, answer.peer(), answer.originStatus(), joined, Outcome.NO_AGE, 0);
    if (flight.isDoomed() && bansWhenJoined > flight.bansSeen()) {
      // The purge may have been confirmed before this request came.
      stale = null;
      fetch(attempts < MOST_ATTEMPTS / 2 ? mode : Mode.ALONE);
    } else if (!joined && answer.isFromOrigin()) {
      deliver(head, answer.personal(), outcome, flight);
    } else if (errand.want(slot, null, mode).accepts(head, waitingSince)
        && node.store().entries(errand.key()).stream().noneMatch(own -> own.outdatesVaryOf(head))) {
      reuse(head, answer.isFromDisk() ? Outcome.HIT : outcome, flight, waitingSince);
    } else if (!head.variant().suits(errand.selectors()) && !triedOtherSlot) {
      triedOtherSlot = true;
      slot = head.variant().siblingFor(errand.selectors());
      fetch(mode);
    } else {
      fetch(Mode.ALONE);
    }
  }

  @Override
  public void missed(Flight flight, Setback setback) {
    if (mode != Mode.ALONE) {
      consider(flight.stale());
    }
    if (!(setback instanceof Setback.OriginFailed failed)) {
      stale = mode == Mode.ALONE ? null : stale;
      fetch(Mode.ALONE);
    } else if (stale != null && standsIn(stale, failed.status())) {
      Outcome outcome = Outcome.forwarded(Reason.STALE, failed.status());
      deliver(stale, Headers.EMPTY, aged(outcome, stale, node.loop().nanos()), null);
    } else if (failed.status() != 0) {
      stale = null;
      fetch(Mode.ALONE);
    } else {
      fail(failed.failure());
    }
  }

  @Override
  public void interim(int status, Headers headers) {
    outlet.interim(status, headers);
  }

  @Override
  public boolean goesTo(Member holder, long length) {
    boolean goes =
        stale == null
            && !outlet.hasBegun()
            && errand.request().isGet()
            && errand.detour().take(holder, length);
    if (goes) {
      hold(null);
    }
    return goes;
  }

  @Override
  public Sink takePrivately(@Nullable Reason refusal, int originStatus) {
    hold(null);
    return outlet.labelled(Outcome.forwarded(refusal == null ? reason : refusal, originStatus));
  }

  /** The head of the stored copy that suits, if it is whole or could be completed. */
  private @Nullable Head lookUp() {
    Store store = node.store();
    Entry entry = store.find(errand.key(), errand.selectors());
    Entry sibling = entry == null ? store.latest(errand.key()) : entry;
    if (sibling != null) {
      slot = sibling.variant().siblingFor(errand.selectors());
      reason = entry == null ? Reason.VARY_MISS : Reason.URI_MISS;
    }
    Head head = entry == null ? null : store.head(entry);
    boolean usable = entry != null && head != null && head.isUsable(entry.isComplete());
    hold(usable ? entry : null);
    stale = null;
    consider(usable ? head : null);
    return usable ? head : null;
  }

  /** Takes a copy as the one to revalidate, if it is this client's to see and the latest. */
  private void consider(@Nullable Head copy) {
    if (copy != null
        && copy.variant().suits(errand.selectors())
        && (!errand.demand().authorized() || copy.terms().openToAuthorized())
        && (stale == null || copy.askedAt() > stale.askedAt())) {
      stale = copy;
    }
  }

  /** Whether a copy must be validated although the origin did not ask for that. */
  private boolean isDoubtedByABan(Head copy) {
    return copy.terms().alwaysValidate()
        && !errand.demand().onlyIfCached()
        && !statedTerms(copy).alwaysValidate();
  }

  private boolean sharesACheck(Head copy) {
    return sharesFetches() && !errand.demand().onlyIfCached() && !statedTerms(copy).isNeverFresh();
  }

  private Terms statedTerms(Head copy) {
    long now = node.loop().nanos();
    return new Receipt(errand.request(), now, now, node.loop().epochSeconds()).termsOf(copy);
  }

  private boolean sharesFetches() {
    Demand demand = errand.demand();
    return !demand.noCache() && !demand.authorized() && !errand.request().isHead();
  }

  private void miss() {
    Mode first = firstMode();
    if (first != Mode.ALONE || stale != null) {
      node.counters().missed(errand.key());
    }
    fetch(first);
  }

  private Mode firstMode() {
    Demand demand = errand.demand();
    if (demand.onlyIfCached()) {
      return Mode.PEERS_ONLY;
    }
    if (stale == null
        ? node.uncacheable().has(errand.key())
        : demand.noCache() || stale.terms().isNeverFresh()) {
      return Mode.ALONE;
    }
    // For those that share no fetch, a peer may still have a copy to serve or to revalidate.
    return sharesFetches() ? Mode.SHARED : Mode.PEERS_ONLY;
  }

  private void fetch(Mode next) {
    if (next == Mode.ALONE && errand.demand().onlyIfCached()) {
      fail(Failure.timeout("only-if-cached: there is no usable copy"));
      return;
    }
    if (++attempts > MOST_ATTEMPTS) {
      fail(Failure.badGateway("the origin's answers keep changing"));
      return;
    }
    mode = next;
    waitingSince = node.loop().nanos();
    bansWhenJoined = node.guard().count();
    Want want = errand.want(slot, stale, mode);
    Flight running = mode == Mode.ALONE ? null : node.fetcher().running(want);
    joined = running != null;
    if (running != null && running.isCrowded()) {
      fail(new Failure(503, "Too many requests wait for this object."));
    } else if (running != null) {
      running.await(this);
    } else {
      node.fetcher()
          .start(
              new Order(
                  errand.request(), errand.loader(), want, mode, stale, bansSeen, shunned, this),
              this);
    }
  }

  /** Delivers a response that was fetched for somebody else. */
  private void reuse(Head head, Outcome outcome, @Nullable Flight flight, long judgedAt) {
    deliver(head, Headers.EMPTY, aged(outcome, head, node.loop().nanos()), flight);
    if (Reuse.decide(errand.demand(), head, judgedAt) instanceof Reuse.ServeAndRefresh) {
      Want want = errand.want(head.variant(), head, Mode.SHARED);
      if (!errand.demand().onlyIfCached() && node.fetcher().running(want) == null) {
        node.fetcher()
            .start(
                new Order(
                    errand.request(),
                    errand.loader(),
                    want,
                    Mode.SHARED,
                    head,
                    bansSeen,
                    Set.of(),
                    null),
                null);
      }
    }
  }

  private boolean standsIn(Head copy, int status) {
    long now = node.loop().nanos();
    return status == 0
        ? Reuse.despiteSilence(errand.request().rules(), errand.demand(), copy, now)
        : Reuse.despiteStatus(status, errand.demand(), copy, now);
  }

  private void deliver(Head head, Headers personal, Outcome outcome, @Nullable Flight flight) {
    if (flight != null && !flight.isDoomed()) {
      bansSeen = node.guard().count();
    }
    Entry entry = held != null && held.version() == head.version() ? held : null;
    Delivery delivery = new Delivery(node, errand, head, outlet, this);
    delivery.readFrom(entry, flight);
    hold(null);
    delivery.start(personal, outcome);
  }

  private void fail(Failure failure) {
    hold(null);
    outlet.fail(failure);
  }

  /** Keeps a stale copy's bytes readable while the origin is asked about it. */
  private void hold(@Nullable Entry entry) {
    if (entry != null) {
      entry.retain();
    }
    if (held != null) {
      held.release();
    }
    held = entry;
  }
}
