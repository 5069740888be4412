package covey.tests.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CountDownLatch;

/** Holds responses at the origin until the test lets them go. */
public final class Gate {
  private final CountDownLatch open = new CountDownLatch(1);
  private volatile boolean reached;

  public void open() {
    open.countDown();
  }

  /** Waits until a response is being held. */
  public void awaitArrival() {
    Scenario.eventually(() -> assertThat(reached).as("a response has reached the gate").isTrue());
  }

  void pass() throws InterruptedException {
    reached = true;
    open.await();
  }
}
