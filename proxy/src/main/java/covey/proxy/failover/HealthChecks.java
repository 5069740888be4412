package covey.proxy.failover;

import covey.cache.message.Cancellable;
import covey.cache.message.Failure;
import covey.cache.message.Request;
import covey.cache.message.Response;
import covey.cache.message.Sink;
import covey.proxy.route.Probe;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import org.eclipse.jetty.util.thread.Scheduler;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs probes until it is closed. An origin passes by a 2xx or 3xx before its next check. */
public final class HealthChecks implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(HealthChecks.class);

  private final Scheduler scheduler;
  private final Caller caller;
  private volatile boolean closed;

  public HealthChecks(Scheduler scheduler, Caller caller) {
    this.scheduler = scheduler;
    this.caller = caller;
  }

  public void start(Probe probe) {
    Check check = new Check(probe);
    Request request = Request.get(probe.route().key()).with(probe.headers());
    Cancellable call = caller.call(probe.route(), request, check);
    scheduler.schedule(
        () -> {
          check.conclude(false, "no answer in time");
          call.cancel();
          if (!closed) {
            start(probe);
          }
        },
        probe.interval());
  }

  @Override
  public void close() {
    closed = true;
  }

  private final class Check implements Sink {
    private final Probe probe;
    private final AtomicBoolean concluded = new AtomicBoolean();

    Check(Probe probe) {
      this.probe = probe;
    }

    void conclude(boolean passed, String why) {
      if (closed || concluded.getAndSet(true) || !probe.health().checked(passed)) {
        return;
      }
      if (passed) {
        LOG.info("The health check of {} passes again.", probe.route().key());
      } else {
        LOG.warn("The health check of {} fails: {}", probe.route().key(), why);
      }
    }

    @Override
    public void head(Response response) {
      conclude(response.status() < 400, "status " + response.status());
    }

    @Override
    public void write(ByteBuffer bytes, boolean last, Done done) {
      done.done(true);
    }

    @Override
    public void fail(Failure failure) {
      conclude(false, failure.cause());
    }
  }
}
