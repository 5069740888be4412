package covey.tests.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.concurrent.CountDownLatch;

/** Holds responses at the origin until the test lets them go. */
public final class Gate {
  private final CountDownLatch open = new CountDownLatch(1);
  private volatile boolean reached;
  private volatile boolean hangsUp;

  public void open() {
    open.countDown();
  }

  /** Makes the origin close the connection of every response that is held, or comes later. */
  public void hangUp() {
    hangsUp = true;
    open();
  }

  /** Waits until a response is being held. */
  public void awaitArrival() {
    Scenario.eventually(() -> assertThat(reached).as("a response has reached the gate").isTrue());
  }

  void pass() throws IOException, InterruptedException {
    reached = true;
    open.await();
    if (hangsUp) {
      throw new IOException("the script hangs up here");
    }
  }
}
