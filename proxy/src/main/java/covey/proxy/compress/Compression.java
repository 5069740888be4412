package covey.proxy.compress;

import covey.cache.BufferBudget;
import covey.proxy.pipeline.ClientFilter;

/** {@code compress}. */
public final class Compression implements AutoCloseable {
  @SuppressWarnings("UnusedVariable")
  public Compression(BufferBudget buffers) {}

  public ClientFilter streaming() {
    return ClientFilter.NONE;
  }

  public ClientFilter stored() {
    return ClientFilter.NONE;
  }

  @Override
  public void close() {}
}
