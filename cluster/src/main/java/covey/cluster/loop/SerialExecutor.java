package covey.cluster.loop;

import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs the calls to one client, origin or peer outside the loop, one at a time and in order. */
public final class SerialExecutor implements Executor {
  /** A client that reads as fast as it is written to must not keep a thread from the others. */
  private static final int CALLS_PER_TURN = 256;

  private final Loop loop;
  private final Queue<Runnable> calls = new ConcurrentLinkedQueue<>();
  private final AtomicInteger pending = new AtomicInteger();

  public SerialExecutor(Loop loop) {
    this.loop = loop;
  }

  /** From any thread. Outside the loop, a call that has none before it runs at once. */
  @Override
  public void execute(Runnable call) {
    calls.add(call);
    if (pending.getAndIncrement() == 0) {
      loop.defer(this::drain);
    }
  }

  private void drain() {
    for (int done = 0; done < CALLS_PER_TURN; done++) {
      SystemLoop.runLogged(calls.remove());
      if (pending.decrementAndGet() == 0) {
        return;
      }
    }
    loop.offload(this::drain);
  }
}
