package covey.proxy.origin;

import covey.proxy.route.Origin;
import covey.proxy.route.Reach;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns names into the addresses that may be reached. Look-ups block, so it has its own threads.
 */
public final class Resolver implements Executor, AutoCloseable {
  private static final int THREADS = 64;
  private static final int WAITING = 16_384;
  private static final Pattern ADDRESS = Pattern.compile(".*:.*|(.*\\.)?([0-9]+|0x[0-9a-f]*)\\.?");

  private final Reach reach;
  private final ThreadPoolExecutor threads;

  /** A name all of whose addresses are out of reach. */
  static final class OutOfReachException extends UnknownHostException {
    private static final long serialVersionUID = 1;

    OutOfReachException(String objection) {
      super(objection);
    }
  }

  public Resolver(Reach reach) {
    this.reach = reach;
    threads =
        new ThreadPoolExecutor(
            THREADS,
            THREADS,
            30,
            TimeUnit.SECONDS,
            new LinkedBlockingQueue<>(WAITING),
            new org.apache.hc.core5.concurrent.DefaultThreadFactory("covey-resolver", true));
    threads.allowCoreThreadTimeOut(true);
  }

  /** Runs a task that calls {@link #resolve}, or throws {@link RejectedExecutionException}. */
  @Override
  public void execute(Runnable task) {
    threads.execute(task);
  }

  /** Blocks. Connect to what it returns: a second look-up could give another answer. */
  public List<InetAddress> resolve(String host, int port, boolean tunnel)
      throws UnknownHostException {
    InetAddress[] addresses;
    try {
      addresses = InetAddress.getAllByName(host);
    } catch (UnknownHostException unknown) {
      require(null, port, tunnel);
      throw unknown;
    }
    List<InetAddress> allowed =
        Arrays.stream(addresses).filter(to -> reach.objection(to, port, tunnel) == null).toList();
    if (allowed.isEmpty()) {
      throw new OutOfReachException(
          Objects.requireNonNullElse(reach.objection(addresses[0], port, tunnel), "is closed."));
    }
    return allowed;
  }

  /** Refuses a host that is plainly out of reach. Other names are left to a parent to look up. */
  void checkWithoutDns(Origin origin, boolean tunnel) throws UnknownHostException {
    if (!reach.equals(Reach.ANYWHERE) && ADDRESS.matcher(origin.host()).matches()) {
      resolve(origin.host(), origin.port(), tunnel);
    } else {
      require(origin.evidentAddress(), origin.port(), tunnel);
    }
  }

  private void require(@Nullable InetAddress address, int port, boolean tunnel)
      throws OutOfReachException {
    String objection = reach.objection(address, port, tunnel);
    if (objection != null) {
      throw new OutOfReachException(objection);
    }
  }

  @Override
  public void close() {
    threads.shutdown();
  }
}
