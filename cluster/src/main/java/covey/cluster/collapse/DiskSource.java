package covey.cluster.collapse;

import covey.cache.message.Headers;
import covey.cache.store.Blocks;
import covey.cluster.disk.Disk;
import covey.cluster.wire.LookupSpec;

/**
 * Fills a fetch from this node's disk, a block at a time. Each is checked before it is passed on.
 */
public final class DiskSource implements FetchSource {
  private final Disk disk;
  private final Disk.Item item;
  private final SharedFetch fetch;
  private boolean reading;

  private DiskSource(Disk disk, Disk.Item item, SharedFetch fetch) {
    this.disk = disk;
    this.item = item;
    this.fetch = fetch;
  }

  /** Whether an object that suits has anything to give: a head, or the first wanted block. */
  public static boolean serves(Disk.Item item, LookupSpec spec) {
    return spec.pinned() == null || !item.storedOf(spec.blocksOf(item.head())).isEmpty();
  }

  public static void fill(Disk disk, Disk.Item item, SharedFetch fetch) {
    DiskSource source = new DiskSource(disk, item, fetch);
    fetch.turnTo(SharedFetch.Stage.AT_DISK, source);
    fetch.begin(
        new FetchResult(
            item.head(),
            item.storedOf(fetch.spec().blocksOf(item.head())),
            Headers.EMPTY,
            new FetchResult.FromDisk()));
    source.proceed();
  }

  @Override
  public void proceed() {
    if (reading || fetch.isOver() || fetch.received() >= fetch.limit()) {
      return;
    }
    reading = true;
    disk.read(
        item,
        Blocks.indexOf(fetch.received()),
        block -> {
          if (block == null) {
            fetch.abandon(FetchFailure.INTERRUPTED);
          } else {
            fetch.append(block);
          }
          reading = false;
          proceed();
        });
  }

  @Override
  public void cancel() {
    reading = true;
  }
}
