package covey.cluster;

import covey.cache.PublicApi;
import java.io.IOException;

/** Where a program's own objects come from when the group does not have them. */
@FunctionalInterface
@PublicApi
public interface Contents {
  /**
   * Finds an object. It may block, and runs on one of the cache's threads, as do the reads of what
   * it returns. An exception fails everybody who is waiting for this load.
   */
  Content open(String key) throws IOException;
}
