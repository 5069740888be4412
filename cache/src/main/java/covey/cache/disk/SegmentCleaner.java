package covey.cache.disk;

import covey.cache.replace.EvictionCandidate;
import covey.cache.replace.Role;
import covey.cache.store.Entry;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes room by deleting the oldest segment. Pages that the policy values above a typical newcomer
 * are first written again at the front, the best first and half a segment at most.
 */
final class SegmentCleaner {
  private static final int NEWCOMERS_REMEMBERED = 255;

  private record Candidate(IndexRecord mark, DiskEntry object, long place)
      implements EvictionCandidate {
    @Override
    public long digest() {
      return mark.digest();
    }

    @Override
    public long lastUsedAt() {
      return object.lastUsedAt;
    }

    @Override
    public long objectSize() {
      return Math.max(0, mark.length()) + Entry.LEAST_SIZE;
    }

    @Override
    public int size() {
      return mark.size();
    }

    @Override
    public Role role() {
      return Role.SOLE;
    }
  }

  private final LogStore logStore;
  private final DiskStore.Owner owner;
  private final Deque<Candidate> newcomers = new ArrayDeque<>();
  private final Deque<Candidate> keepers = new ArrayDeque<>();
  private final List<Candidate> live = new ArrayList<>();
  private @Nullable Segment victim;

  SegmentCleaner(LogStore logStore, DiskStore.Owner owner) {
    this.logStore = logStore;
    this.owner = owner;
  }

  void written(BlockRecord page) {
    IndexRecord mark = IndexRecord.of(page);
    DiskEntry object = logStore.diskIndex.find(mark.digest(), mark.version());
    if (object != null
        && newcomers.add(new Candidate(mark, object, 0))
        && newcomers.size() > NEWCOMERS_REMEMBERED) {
      newcomers.remove();
    }
  }

  /** Does a little of the work, or if hurried all but the saving. False if there is none to do. */
  boolean step(boolean hurried) throws IOException {
    if (victim == null || victim != logStore.log.oldest()) {
      victim = logStore.log.oldest();
      if (victim == null) {
        return false;
      }
      survey(victim, hurried);
    }
    if (!hurried && !keepers.isEmpty()) {
      carry(keepers.remove());
      return true;
    }
    for (Candidate each : live) {
      logStore.expire(each.digest(), each.object, each.mark.index(), each.place);
    }
    live.clear();
    logStore.diskIndex.retire(victim.end());
    logStore.log.delete(victim);
    return true;
  }

  private void survey(Segment segment, boolean hurried) throws IOException {
    live.clear();
    keepers.clear();
    segment.scan(
        mark -> {
          DiskEntry object =
              mark == null || mark.kind() != IndexRecord.Kind.PAGE
                  ? null
                  : logStore.diskIndex.find(mark.digest(), mark.version());
          if (mark != null && object != null) {
            live.add(new Candidate(mark, object, segment.place(mark.offset())));
          }
        });
    if (hurried || newcomers.isEmpty()) {
      return;
    }
    double[] values =
        owner.value(Stream.<EvictionCandidate>concat(live.stream(), newcomers.stream()).toList());
    double typical =
        Arrays.stream(values, live.size(), values.length).sorted().toArray()[newcomers.size() / 2];
    long room = logStore.log.segmentBytes() / 2;
    for (int i :
        IntStream.range(0, live.size())
            .boxed()
            .sorted(Comparator.comparingDouble(j -> -values[j]))
            .toList()) {
      Candidate each = live.get(i);
      if (values[i] > typical
          && each.size() <= room
          && each.object.place(each.mark.index()) == each.place) {
        room -= each.size();
        keepers.add(each);
      }
    }
  }

  private void carry(Candidate keeper) throws IOException {
    boolean isListed = logStore.diskIndex.lists(keeper.digest(), keeper.object);
    BlockRecord latest = isListed ? logStore.latest(keeper.object) : null;
    BlockRecord page = latest == null ? null : logStore.read(keeper.object, keeper.place);
    if (latest != null && page != null) {
      long lastUsedAt = keeper.object.lastUsedAt;
      logStore.append(new BlockRecord(page.key(), latest.head(), page.index(), page.bytes()));
      keeper.object.lastUsedAt = lastUsedAt;
    }
  }
}
