package covey.cache.store;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Holds bytes and decides nothing. Any thread may read; one at a time writes.
 *
 * <p>A block is named by an id, which stands for one body of one variant of one key, and its index
 * in that body. Bytes that were put may vanish, and are then a miss.
 */
public interface BlockStore extends AutoCloseable {
  /** Keeps the remaining bytes of the buffer, which never change, and leaves its position alone. */
  void put(long id, int index, ByteBuffer bytes);

  /** The block from position 0, in a buffer whose position is the caller's to move. */
  @Nullable ByteBuffer get(long id, int index);

  void remove(long id, int index);

  @Override
  void close();
}
