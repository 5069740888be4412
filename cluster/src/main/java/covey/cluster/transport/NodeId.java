package covey.cluster.transport;

import java.util.HexFormat;

/** One run of one node. A node that restarts has a new id. */
public record NodeId(long value) {
  @Override
  public String toString() {
    return HexFormat.of().toHexDigits(value);
  }
}
