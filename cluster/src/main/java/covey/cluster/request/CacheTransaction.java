package covey.cluster.request;

import static java.util.Objects.requireNonNull;

import covey.cache.http.CacheStrategy;
import covey.cache.http.Freshness;
import covey.cache.http.RequestDirectives;
import covey.cache.http.ResponseTiming;
import covey.cache.http.StoredResponse;
import covey.cache.http.Variant;
import covey.cache.message.CacheStatus;
import covey.cache.message.Failure;
import covey.cache.message.ForwardReason;
import covey.cache.message.Headers;
import covey.cache.message.Sink;
import covey.cache.store.Entry;
import covey.cache.store.Store;
import covey.cluster.collapse.FetchFailure;
import covey.cluster.collapse.FetchResult;
import covey.cluster.collapse.SharedFetch;
import covey.cluster.fetch.FetchPlan;
import covey.cluster.fetch.FetchPlan.Mode;
import covey.cluster.group.Member;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.LookupSpec;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Finds the response for one GET or HEAD that was not a plain hit: in the store, in a running
 * fetch, or in a new one. A {@link ResponseDelivery} then sends it.
 */
final class CacheTransaction implements FetchPlan.Leader {
  private static final int MOST_ATTEMPTS = 8;

  private final NodeContext node;
  private final RestartableSink client;
  private CacheRequest cacheRequest;
  private ForwardReason reason = ForwardReason.URI_MISS;
  private Variant slot = Variant.ANY;
  private Mode mode = Mode.SHARED;
  private @Nullable Entry held;
  private @Nullable StoredResponse stale;
  private Set<NodeId> failedPeers = Set.of();
  private boolean joined;
  private boolean triedOtherSlot;
  private long waitingSince;
  private long bansSeen;
  private long bansWhenJoined;
  private int attempts;

  CacheTransaction(NodeContext node, CacheRequest cacheRequest, RestartableSink client) {
    this.node = node;
    this.cacheRequest = cacheRequest;
    this.client = client;
  }

  static CacheStatus aged(CacheStatus outcome, StoredResponse head, long now) {
    long age = head.ageSeconds(now);
    return outcome.aged(age, head.freshness().lifetime() - age);
  }

  void start() {
    long now = node.loop().nanos();
    node.pauses().notice(now);
    bansSeen = node.fence().count();
    StoredResponse copy = lookUp();
    if (copy == null) {
      miss();
    } else if (!node.pauses().trusts(copy.askedAt(), now) || isDoubtedByABan(copy)) {
      reason = ForwardReason.STALE;
      fetch(sharesACheck(copy) ? Mode.ORIGIN_ONLY : Mode.UNCOLLAPSED);
    } else if (CacheStrategy.decide(cacheRequest.directives(), copy, now)
        instanceof CacheStrategy.Revalidate revalidate) {
      reason = revalidate.reason();
      miss();
    } else {
      node.store().touch(requireNonNull(held), now);
      reuse(copy, CacheStatus.HIT, null, now);
    }
  }

  long bansSeen() {
    return bansSeen;
  }

  /** The response that was being delivered cannot be completed. */
  void startAgain(boolean mayShare, Set<NodeId> failed) {
    failedPeers = Set.copyOf(failed);
    if (mayShare && !client.hasBegun() && attempts++ < MOST_ATTEMPTS / 2) {
      start();
    } else {
      stale = null;
      cacheRequest = client.hasBegunWholeBody() ? cacheRequest.withoutRange() : cacheRequest;
      fetch(Mode.UNCOLLAPSED);
    }
  }

  @Override
  public void answered(SharedFetch fetch, FetchResult answer) {
    StoredResponse head = answer.head();
    CacheStatus outcome =
        new CacheStatus(
            reason, answer.peer(), answer.originStatus(), joined, CacheStatus.NO_AGE, 0);
    if (fetch.isInvalidated() && bansWhenJoined > fetch.bansSeen()) {
      // The purge may have been confirmed before this request came.
      stale = null;
      fetch(attempts < MOST_ATTEMPTS / 2 ? mode : Mode.UNCOLLAPSED);
    } else if (!joined && answer.isFromOrigin()) {
      deliver(head, answer.personal(), outcome, fetch);
    } else if (cacheRequest.spec(slot, null, mode).accepts(head, waitingSince)
        && node.store().entries(cacheRequest.key()).stream()
            .noneMatch(own -> own.outdatesVaryOf(head))) {
      reuse(head, answer.isFromDisk() ? CacheStatus.HIT : outcome, fetch, waitingSince);
    } else if (!head.variant().suits(cacheRequest.selectors()) && !triedOtherSlot) {
      triedOtherSlot = true;
      slot = head.variant().siblingFor(cacheRequest.selectors());
      fetch(mode);
    } else {
      fetch(Mode.UNCOLLAPSED);
    }
  }

  @Override
  public void missed(SharedFetch fetch, FetchFailure failure) {
    if (mode != Mode.UNCOLLAPSED) {
      consider(fetch.stale());
    }
    if (!(failure instanceof FetchFailure.OriginFailed failed)) {
      stale = mode == Mode.UNCOLLAPSED ? null : stale;
      fetch(Mode.UNCOLLAPSED);
    } else if (stale != null && standsIn(stale, failed.status())) {
      CacheStatus outcome = CacheStatus.forwarded(ForwardReason.STALE, failed.status());
      deliver(stale, Headers.EMPTY, aged(outcome, stale, node.loop().nanos()), null);
    } else if (failed.status() != 0) {
      stale = null;
      fetch(Mode.UNCOLLAPSED);
    } else {
      fail(failed.failure());
    }
  }

  @Override
  public void interim(int status, Headers headers) {
    client.interim(status, headers);
  }

  @Override
  public boolean goesTo(Member holder, long length) {
    boolean goes =
        stale == null
            && !client.hasBegun()
            && cacheRequest.request().isGet()
            && cacheRequest.redirect().take(holder, length);
    if (goes) {
      hold(null);
    }
    return goes;
  }

  @Override
  public Sink takePrivately(@Nullable ForwardReason refusal, int originStatus) {
    hold(null);
    return client.labelled(CacheStatus.forwarded(refusal == null ? reason : refusal, originStatus));
  }

  /** The head of the stored copy that suits, if it is whole or could be completed. */
  private @Nullable StoredResponse lookUp() {
    Store store = node.store();
    Entry entry = store.find(cacheRequest.key(), cacheRequest.selectors());
    Entry sibling = entry == null ? store.latest(cacheRequest.key()) : entry;
    if (sibling != null) {
      slot = sibling.variant().siblingFor(cacheRequest.selectors());
      reason = entry == null ? ForwardReason.VARY_MISS : ForwardReason.URI_MISS;
    }
    StoredResponse head = entry == null ? null : store.head(entry);
    boolean usable = entry != null && head != null && head.isUsable(entry.isComplete());
    hold(usable ? entry : null);
    stale = null;
    consider(usable ? head : null);
    return usable ? head : null;
  }

  /** Takes a copy as the one to revalidate, if it is this client's to see and the latest. */
  private void consider(@Nullable StoredResponse copy) {
    if (copy != null
        && copy.variant().suits(cacheRequest.selectors())
        && (!cacheRequest.directives().authorized() || copy.freshness().openToAuthorized())
        && (stale == null || copy.askedAt() > stale.askedAt())) {
      stale = copy;
    }
  }

  /** Whether a copy must be validated although the origin did not ask for that. */
  private boolean isDoubtedByABan(StoredResponse copy) {
    return copy.freshness().alwaysValidate()
        && !cacheRequest.directives().onlyIfCached()
        && !statedTerms(copy).alwaysValidate();
  }

  private boolean sharesACheck(StoredResponse copy) {
    return sharesFetches()
        && !cacheRequest.directives().onlyIfCached()
        && !statedTerms(copy).isNeverFresh();
  }

  private Freshness statedTerms(StoredResponse copy) {
    long now = node.loop().nanos();
    return new ResponseTiming(cacheRequest.request(), now, now, node.loop().epochSeconds())
        .termsOf(copy);
  }

  private boolean sharesFetches() {
    RequestDirectives directives = cacheRequest.directives();
    return !directives.noCache() && !directives.authorized() && !cacheRequest.request().isHead();
  }

  private void miss() {
    Mode first = firstMode();
    if (first != Mode.UNCOLLAPSED || stale != null) {
      node.counters().missed(cacheRequest.key());
    }
    fetch(first);
  }

  private Mode firstMode() {
    RequestDirectives directives = cacheRequest.directives();
    if (directives.onlyIfCached()) {
      return Mode.PEERS_ONLY;
    }
    if (stale == null
        ? node.hitForMiss().has(cacheRequest.key())
        : directives.noCache() || stale.freshness().isNeverFresh()) {
      return Mode.UNCOLLAPSED;
    }
    // For those that share no fetch, a peer may still have a copy to serve or to revalidate.
    return sharesFetches() ? Mode.SHARED : Mode.PEERS_ONLY;
  }

  private void fetch(Mode next) {
    if (next == Mode.UNCOLLAPSED && cacheRequest.directives().onlyIfCached()) {
      fail(Failure.timeout("only-if-cached: there is no usable copy"));
      return;
    }
    if (++attempts > MOST_ATTEMPTS) {
      fail(Failure.badGateway("the origin's answers keep changing"));
      return;
    }
    mode = next;
    waitingSince = node.loop().nanos();
    bansWhenJoined = node.fence().count();
    LookupSpec spec = cacheRequest.spec(slot, stale, mode);
    SharedFetch running = mode == Mode.UNCOLLAPSED ? null : node.fetcher().running(spec);
    joined = running != null;
    if (running != null && running.isCrowded()) {
      fail(new Failure(503, "Too many requests wait for this object."));
    } else if (running != null) {
      running.await(this);
    } else {
      node.fetcher()
          .start(
              new FetchPlan(
                  cacheRequest.request(),
                  cacheRequest.loader(),
                  spec,
                  mode,
                  stale,
                  bansSeen,
                  failedPeers,
                  this),
              this);
    }
  }

  /** Delivers a response that was fetched for somebody else. */
  private void reuse(
      StoredResponse head, CacheStatus outcome, @Nullable SharedFetch fetch, long judgedAt) {
    deliver(head, Headers.EMPTY, aged(outcome, head, node.loop().nanos()), fetch);
    if (CacheStrategy.decide(cacheRequest.directives(), head, judgedAt)
        instanceof CacheStrategy.ServeAndRefresh) {
      LookupSpec spec = cacheRequest.spec(head.variant(), head, Mode.SHARED);
      if (!cacheRequest.directives().onlyIfCached() && node.fetcher().running(spec) == null) {
        node.fetcher()
            .start(
                new FetchPlan(
                    cacheRequest.request(),
                    cacheRequest.loader(),
                    spec,
                    Mode.SHARED,
                    head,
                    bansSeen,
                    Set.of(),
                    null),
                null);
      }
    }
  }

  private boolean standsIn(StoredResponse copy, int status) {
    long now = node.loop().nanos();
    return status == 0
        ? CacheStrategy.despiteSilence(
            cacheRequest.request().rules(), cacheRequest.directives(), copy, now)
        : CacheStrategy.despiteStatus(status, cacheRequest.directives(), copy, now);
  }

  private void deliver(
      StoredResponse head, Headers personal, CacheStatus outcome, @Nullable SharedFetch fetch) {
    if (fetch != null && !fetch.isInvalidated()) {
      bansSeen = node.fence().count();
    }
    Entry entry = held != null && held.version() == head.version() ? held : null;
    ResponseDelivery delivery = new ResponseDelivery(node, cacheRequest, head, client, this);
    delivery.readFrom(entry, fetch);
    hold(null);
    delivery.start(personal, outcome);
  }

  private void fail(Failure failure) {
    hold(null);
    client.fail(failure);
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
