package covey.app;

import java.util.concurrent.CountDownLatch;

/** How a command that runs until it is told to stop comes to its end. */
final class Shutdown {
  private final CountDownLatch done = new CountDownLatch(1);

  private Shutdown() {}

  /** Has SIGTERM and Ctrl-C run {@code close} before the JVM exits. */
  static Shutdown onSignal(Runnable close) {
    Shutdown shutdown = new Shutdown();
    Runnable hook =
        () -> {
          try {
            close.run();
          } finally {
            shutdown.done.countDown();
          }
        };
    Runtime.getRuntime().addShutdownHook(new Thread(hook, "covey-shutdown"));
    return shutdown;
  }

  /** The same, and the exit code is 0 rather than the signal's, unless {@code close} throws. */
  static Shutdown succeedOnSignal(Runnable close) {
    return onSignal(
        () -> {
          close.run();
          Runtime.getRuntime().halt(0);
        });
  }

  void await() throws InterruptedException {
    done.await();
  }
}
