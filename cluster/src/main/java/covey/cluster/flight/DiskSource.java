package covey.cluster.flight;

import covey.cache.message.Headers;
import covey.cache.store.Blocks;
import covey.cluster.disk.Disk;
import covey.cluster.wire.Want;

/**
 * Fills a flight from this node's disk, a block at a time. Each is checked before it is passed on.
 */
public final class DiskSource implements Source {
  private final Disk disk;
  private final Disk.Item item;
  private final Flight flight;
  private boolean reading;

  private DiskSource(Disk disk, Disk.Item item, Flight flight) {
    this.disk = disk;
    this.item = item;
    this.flight = flight;
  }

  /** Whether an object that suits has anything to give: a head, or the first wanted block. */
  public static boolean serves(Disk.Item item, Want want) {
    return want.pinned() == null || !item.storedOf(want.blocksOf(item.head())).isEmpty();
  }

  public static void fill(Disk disk, Disk.Item item, Flight flight) {
    DiskSource source = new DiskSource(disk, item, flight);
    flight.turnTo(Flight.Stage.AT_DISK, source);
    flight.begin(
        new Answer(
            item.head(),
            item.storedOf(flight.want().blocksOf(item.head())),
            Headers.EMPTY,
            null,
            0));
    source.proceed();
  }

  @Override
  public void proceed() {
    if (reading || flight.isOver() || flight.received() >= flight.limit()) {
      return;
    }
    reading = true;
    disk.read(
        item,
        Blocks.indexOf(flight.received()),
        block -> {
          if (block == null) {
            flight.abandon(Setback.RAN_SHORT);
          } else {
            flight.append(block);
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
