package covey.cache.store;

import java.nio.ByteBuffer;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Keeps blocks by reference. Simulated nodes use it, since they can share one body's bytes. */
public final class HeapBlockStore implements BlockStore {
  private record Name(long id, int index) {}

  private final Map<Name, ByteBuffer> blocks = new ConcurrentHashMap<>();

  @Override
  public void put(long id, int index, ByteBuffer bytes) {
    blocks.put(new Name(id, index), bytes.slice());
  }

  @Override
  public @Nullable ByteBuffer get(long id, int index) {
    ByteBuffer bytes = blocks.get(new Name(id, index));
    return bytes == null ? null : bytes.duplicate();
  }

  @Override
  public void remove(long id, int index) {
    blocks.remove(new Name(id, index));
  }

  @Override
  public void close() {
    blocks.clear();
  }
}
