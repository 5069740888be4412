package covey.cluster.peer;

import covey.cache.Digest;
import covey.cache.http.Head;
import covey.cache.http.Span;
import covey.cache.message.Cancellable;
import covey.cache.message.Response;
import covey.cluster.group.Post;
import covey.cluster.group.Roster;
import covey.cluster.home.Registrar;
import covey.cluster.keep.Counters;
import covey.cluster.loop.Loop;
import covey.cluster.purge.Guard;
import covey.cluster.transport.NodeId;
import covey.cluster.wire.Asking.Audience;
import covey.cluster.wire.Asking.Grant;
import covey.cluster.wire.Asking.Have;
import covey.cluster.wire.Asking.Lack;
import covey.cluster.wire.Asking.Parcel;
import covey.cluster.wire.Asking.Query;
import covey.cluster.wire.Asking.Refer;
import covey.cluster.wire.Want;
import covey.icp.Inquiry;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Carries this node's inquiries over the group's messages. */
public final class Searches {
  private final Loop loop;
  private final Post post;
  private final Roster roster;
  private final Registrar registrar;
  private final Counters counters;
  private final Guard guard;

  private final Patience patience;
  private final BooleanSupplier multicasts;
  private final Map<Long, Search> open = new HashMap<>();
  private final LongAdder timeouts = new LongAdder();
  private long lastId;

  /** {@code multicasts} tells whether a query is to go to everybody, or to the home alone. */
  public Searches(
      Loop loop,
      Post post,
      Roster roster,
      Registrar registrar,
      Counters counters,
      Guard guard,
      Duration timeout,
      BooleanSupplier multicasts) {
    this.loop = loop;
    this.post = post;
    this.roster = roster;
    this.registrar = registrar;
    this.counters = counters;
    this.guard = guard;

    this.patience = new Patience(loop, timeout);
    this.multicasts = multicasts;
    post.on(Have.class, (from, have) -> with(have.id(), search -> search.inquiry.has(from, have)));
    post.on(Lack.class, (from, lack) -> with(lack.id(), search -> search.lacks(from, lack)));
    post.on(Refer.class, (from, refer) -> with(refer.id(), search -> search.referred(refer)));
    post.on(Grant.class, (from, grant) -> granted(grant));
  }

  /** Asks the group, and calls back once. */
  public void start(Want want, Set<NodeId> shunned, Consumer<Finding> then) {
    if (roster.peers().isEmpty()) {
      then.accept(
          new Finding.NotFound(null, Span.OPEN, want.waits() ? claim(want) : Cancellable.NOTHING));
      return;
    }
    Search search = new Search(want, shunned, then);
    open.put(search.id, search);
    search.inquiry.start();
  }

  /** Tells the home of a fetch that it did not grant. */
  public Cancellable claim(Want want) {
    return registrar.claim(Digest.of(want.key()), ++lastId);
  }

  public long timeouts() {
    return timeouts.sum();
  }

  private void with(long id, Consumer<Search> action) {
    Search search = open.get(id);
    if (search != null) {
      patience.observe(search.startedAt);
      action.accept(search);
    }
  }

  private void granted(Grant grant) {
    Search search = open.get(grant.id());
    if (search == null) {
      registrar.decline(grant.digest(), grant.id());
    } else {
      patience.observe(search.startedAt);
      counters.learn(grant.digest(), grant.standing());
      search.granted = true;
      search.inquiry.granted();
    }
  }

  private final class Search implements Inquiry.Channel<NodeId, Have> {
    private final long id = ++lastId;
    private final long startedAt = loop.nanos();
    private final Want want;
    private final long digest;
    private final Set<NodeId> shunned;
    private final Consumer<Finding> then;
    private final Inquiry<NodeId, Have> inquiry;
    private List<NodeId> lessees = List.of();
    private Finding.@Nullable Stale stale;
    private long resumesAt = Span.OPEN;
    private @Nullable NodeId busyHolder;
    private boolean granted;

    Search(Want want, Set<NodeId> shunned, Consumer<Finding> then) {
      this.want = want;
      this.digest = Digest.of(want.key());
      this.shunned = shunned;
      this.then = then;
      this.inquiry = new Inquiry<>(this, shunned);
    }

    @Override
    public void askHome(long seen) {
      NodeId home = roster.homes().of(digest);
      if (seen == 0 && !home.equals(post.self()) && multicasts.getAsBoolean()) {
        post.multicast(new Query(id, want, Audience.ALL, home, 0));
      } else {
        post.send(home, new Query(id, want, Audience.HOLDER, home, seen));
      }
    }

    @Override
    public void ask(NodeId peer) {
      Audience audience = lessees.contains(peer) ? Audience.LESSEE : Audience.HOLDER;
      post.send(peer, new Query(id, want, audience, null, 0));
    }

    @Override
    public Runnable onTimeout(Runnable task) {
      return patience.start(task)::cancel;
    }

    void referred(Refer refer) {
      lessees = refer.lessees();
      inquiry.referred(refer.nodes().stream().filter(roster::isPresent).toList(), refer.serial());
    }

    void lacks(NodeId peer, Lack lack) {
      Head offered = lack.stale() == null ? null : lack.stale().shifted(startedAt);
      if (offered != null
          && guard.admits(peer, lack.purges(), want.key(), offered)
          && (stale == null || offered.askedAt() > stale.head().askedAt())) {
        stale = new Finding.Stale(peer, offered);
      }
      resumesAt = Math.min(resumesAt, lack.resumesAt());
      busyHolder = lack.busy() && !shunned.contains(peer) ? peer : busyHolder;
      inquiry.lacks(peer);
    }

    /** Passes an offer on, unless it is of something that this node knows to be purged. */
    private boolean accept(NodeId peer, Have have) {
      Parcel sent = have.parcel();
      Parcel parcel =
          sent == null
              ? null
              : new Parcel(sent.head().shifted(startedAt), sent.start(), sent.bytes());
      if (parcel != null && !guard.admits(peer, have.purges(), want.key(), parcel.head())) {
        return false;
      }
      counters.learn(digest, have.standing());
      then.accept(
          new Finding.Found(peer, have.length(), guard.isInStep(peer, have.purges()), parcel));
      return true;
    }

    @Override
    public void conclude(Inquiry.Verdict<NodeId, Have> verdict) {
      open.remove(id);
      if (verdict instanceof Inquiry.Found<NodeId, Have> found
          && accept(found.peer(), found.copy())) {
        return;
      }
      if (verdict instanceof Inquiry.TimedOut) {
        timeouts.increment();
      }
      if (busyHolder != null) {
        registrar.decline(digest, id);
        then.accept(new Finding.Found(busyHolder, Response.UNKNOWN_LENGTH, false, null));
        return;
      }
      Cancellable lease = Cancellable.NOTHING;
      if (want.waits()) {
        lease = granted ? registrar.hold(digest, id) : registrar.claim(digest, id);
      }
      then.accept(new Finding.NotFound(stale, resumesAt, lease));
    }
  }
}
