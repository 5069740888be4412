package covey.cache.codec;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Reads what an {@link Encoder} wrote. Malformed input ends in an {@link IllegalArgumentException},
 * and nothing is allocated on the word of a length that the input cannot back.
 */
public final class Decoder {
  private final ByteBuffer input;

  public Decoder(ByteBuffer input) {
    this.input = input;
  }

  public boolean hasRemaining() {
    return input.hasRemaining();
  }

  public long number() {
    long value = 0;
    for (int shift = 0; shift < Long.SIZE && input.hasRemaining(); shift += 7) {
      byte next = input.get();
      if (shift == Long.SIZE - 1 && (next & 0xFF) > 1) {
        break;
      }
      value |= (next & 0x7FL) << shift;
      if (next >= 0) {
        return (value >>> 1) ^ -(value & 1);
      }
    }
    throw new IllegalArgumentException("a number is cut short or too long");
  }

  /** A number from 0 to {@code most}. */
  public int upTo(int most) {
    return (int) between(0, most);
  }

  long between(long least, long most) {
    long value = number();
    if (value < least || value > most) {
      throw new IllegalArgumentException(value + " is not between " + least + " and " + most);
    }
    return value;
  }

  public boolean flag() {
    return upTo(1) == 1;
  }

  public <E extends Enum<E>> E constant(Class<E> type) {
    String name = text();
    try {
      return Enum.valueOf(type, name);
    } catch (IllegalArgumentException unknown) {
      // Its message quotes the input, which may be long and hold anything.
      throw new IllegalArgumentException("the input names no known " + type.getSimpleName());
    }
  }

  public String text() {
    byte[] bytes = new byte[count()];
    input.get(bytes);
    return new String(bytes, StandardCharsets.UTF_8);
  }

  /** A view of the input, not a copy. */
  public ByteBuffer bytes() {
    int length = count();
    ByteBuffer view = input.slice(input.position(), length);
    input.position(input.position() + length);
    return view;
  }

  public <T> List<T> list(Function<Decoder, T> element) {
    List<T> values = new ArrayList<>();
    for (int left = count(); left > 0; left--) {
      values.add(element.apply(this));
    }
    return List.copyOf(values);
  }

  public <T> @Nullable T optional(Function<Decoder, T> present) {
    return flag() ? present.apply(this) : null;
  }

  /** A number of things that follow, each at least a byte long. */
  public int count() {
    int count = upTo(Integer.MAX_VALUE);
    if (count > input.remaining()) {
      throw new IllegalArgumentException("the input ends before its " + count + " items do");
    }
    return count;
  }
}
