package covey.proxy.downstream;

import covey.cache.OpenFiles;

/**
 * How the process's limit on open files is shared out, so that clients cannot use up what their own
 * requests need. What no share names is left to the group, the disk, hot objects and the admin
 * port.
 *
 * @param clients for clients' connections, and the far ends of their tunnels and WebSockets
 * @param refused for connections that are kept open only to be told 503
 * @param origins for connections that carry requests to origins
 * @param neighbours the same for ICP neighbours
 */
public record Descriptors(int clients, int refused, int origins, int neighbours) {
  /** Shares out what this process has not opened yet. */
  public static Descriptors available() {
    return of(OpenFiles.limit() - OpenFiles.count());
  }

  static Descriptors of(int free) {
    int origins = Math.max(2, Math.min(8192, free / 8));
    int neighbours = Math.max(2, origins / 8);
    int refused = Math.max(2, Math.min(128, free / 64));
    int others = Math.max(Math.min(128, free / 4), free / 16);
    return new Descriptors(
        Math.max(2, free - origins - neighbours - refused - others), refused, origins, neighbours);
  }
}
