package covey.proxy.upstream;

import covey.cache.message.Headers;

/** Takes the connection if the origin answers {@code 101 Switching Protocols}. */
@FunctionalInterface
public interface Upgraded {
  /** The pipe is the taker's to close. The fields are the end-to-end ones. */
  void switched(Headers fields, Pipe pipe);
}
