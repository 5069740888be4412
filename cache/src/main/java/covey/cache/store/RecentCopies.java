package covey.cache.store;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Finds the heap copy of a large block for as long as somebody still holds it. So any number of
 * slow readers of one object hold one copy of a block between them. It keeps nothing alive itself.
 */
final class RecentCopies {
  private static final int LEAST_BYTES = 32 * 1024;
  private static final int SLOTS = 1024;

  private record Copy(OffHeapChains.Name name, WeakReference<byte[]> bytes) {}

  private final AtomicReferenceArray<@Nullable Copy> slots = new AtomicReferenceArray<>(SLOTS);

  @Nullable ByteBuffer find(OffHeapChains.Name name) {
    Copy copy = slots.get(slot(name));
    byte[] bytes = copy == null || !copy.name().equals(name) ? null : copy.bytes().get();
    return bytes == null ? null : ByteBuffer.wrap(bytes);
  }

  void add(OffHeapChains.Name name, byte[] bytes) {
    if (bytes.length >= LEAST_BYTES) {
      slots.set(slot(name), new Copy(name, new WeakReference<>(bytes)));
    }
  }

  /** No {@link #add} of the same name may run at the same time. */
  void forget(OffHeapChains.Name name) {
    slots.set(slot(name), null);
  }

  private static int slot(OffHeapChains.Name name) {
    return name.hashCode() & (SLOTS - 1);
  }
}
