package covey.proxy.balancer;

import covey.cluster.group.Member;
import covey.proxy.route.Origin;
import covey.proxy.route.ProxyError;
import covey.proxy.upstream.OriginClient;
import covey.proxy.upstream.Parent;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A node, and how the router has found it lately. Thread-safe. */
final class Backend implements AutoCloseable {
  private static final long PENALTY_NANOS = Duration.ofSeconds(2).toNanos();

  private final Origin address;
  private final boolean hasPublicName;
  private final AtomicInteger inFlight = new AtomicInteger();
  private volatile long penalizedUntilNanos = System.nanoTime();
  private @Nullable OriginClient tunnels;

  Backend(Member member) throws ProxyError {
    address = Origin.ofTunnel(member.url().replaceAll("^http://|/$", ""));
    hasPublicName = member.url().endsWith("/") && address.evidentAddress() == null;
  }

  Origin address() {
    return address;
  }

  /**
   * Such a node lets its clients reach this machine's own services. A public URL's name may hide
   * one.
   */
  boolean isOnLoopback() {
    String host = address.host();
    return hasPublicName || host.startsWith("127.") || host.matches("localhost|[0:]+:1");
  }

  int inFlight() {
    return inFlight.get();
  }

  /** Takes one of so many places, if one is free. */
  boolean acquire(int places) {
    return inFlight.getAndUpdate(taken -> Math.min(places, taken + 1)) < places;
  }

  void release() {
    inFlight.decrementAndGet();
  }

  void penalize() {
    penalizedUntilNanos = System.nanoTime() + PENALTY_NANOS;
  }

  boolean isPenalized() {
    return System.nanoTime() - penalizedUntilNanos < 0;
  }

  /** A client whose parent is this node, made when first needed. */
  synchronized OriginClient tunnels(Function<Parent, OriginClient> maker) {
    if (tunnels == null) {
      tunnels = maker.apply(Parent.parse("http://" + address.hostAndPort()));
    }
    return tunnels;
  }

  @Override
  public synchronized void close() {
    if (tunnels != null) {
      tunnels.close();
    }
  }
}
