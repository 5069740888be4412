package covey.cache.codec;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Writes values for a {@link Decoder}. Integers are variable in length, and small ones short. */
public final class Encoder {
  private byte[] bytes;
  private int size;

  public Encoder(int expectedBytes) {
    bytes = new byte[expectedBytes];
  }

  public Encoder number(long value) {
    reserve(10);
    long rest = (value << 1) ^ (value >> 63);
    while ((rest & ~0x7FL) != 0) {
      bytes[size++] = (byte) (rest | 0x80);
      rest >>>= 7;
    }
    bytes[size++] = (byte) rest;
    return this;
  }

  public Encoder flag(boolean value) {
    return number(value ? 1 : 0);
  }

  public Encoder constant(Enum<?> value) {
    return text(value.name());
  }

  public Encoder text(String value) {
    return bytes(ByteBuffer.wrap(value.getBytes(StandardCharsets.UTF_8)));
  }

  /** Writes the remaining bytes, and leaves the buffer's position alone. */
  public Encoder bytes(ByteBuffer value) {
    int length = value.remaining();
    number(length).reserve(length);
    value.get(value.position(), bytes, size, length);
    size += length;
    return this;
  }

  public <T> Encoder list(List<T> values, BiConsumer<Encoder, T> element) {
    number(values.size());
    values.forEach(value -> element.accept(this, value));
    return this;
  }

  public <T> Encoder optional(@Nullable T value, BiConsumer<Encoder, T> present) {
    flag(value != null);
    if (value != null) {
      present.accept(this, value);
    }
    return this;
  }

  public byte[] toArray() {
    return size == bytes.length ? bytes : Arrays.copyOf(bytes, size);
  }

  /** Grows to the exact size for a large value, which ends its message and so is copied once. */
  private void reserve(int more) {
    if (size + more > bytes.length) {
      bytes = Arrays.copyOf(bytes, Math.max(size + more, 2 * bytes.length));
    }
  }
}
