package covey.cluster.transport;

import covey.cache.PublicApi;
import java.util.HexFormat;

/** One run of one node. A node that restarts has a new id. */
@PublicApi
public record NodeId(long value) {
  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(value);
  }
}
