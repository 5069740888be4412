package covey.proxy.compress;

import static java.util.Objects.requireNonNull;

import covey.cache.message.Headers;
import covey.cache.message.Response;
import covey.cache.message.StoredCopy;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Remembers what was made of a hot object's fields. They are the same instance for every hit, and
 * their encoded form is kept with the instance, so what is made of them must stay the same too.
 * Threads may race here. Nothing is kept from the garbage collector, since fields can be large.
 */
final class HotFields {
  private static final int SLOTS = 4096;

  private record Result<T>(Headers fields, long qualifier, T value) {}

  private final List<@Nullable WeakReference<Result<Headers>>> varying =
      new ArrayList<>(Collections.nCopies(SLOTS, null));
  private final List<@Nullable WeakReference<Result<CodedCopy>>> copies =
      new ArrayList<>(Collections.nCopies(SLOTS, null));

  /** The response, with {@link CodedFields#varying} fields. */
  Response varying(Response response) {
    return response.with(
        recall(varying, response.headers(), 0, () -> CodedFields.varying(response.headers())));
  }

  @SuppressWarnings("EnumOrdinal")
  CodedCopy codedCopy(String key, Response response, Coding coding) {
    StoredCopy source = requireNonNull(response.copy());
    return recall(
        copies,
        response.headers(),
        source.version() + coding.ordinal(),
        () -> CodedCopy.of(key, source, response.headers(), coding));
  }

  /** The qualifier stands for whatever else the value depends on. */
  @SuppressWarnings("ReferenceEquality")
  private static <T> T recall(
      List<@Nullable WeakReference<Result<T>>> recent,
      Headers fields,
      long qualifier,
      Supplier<T> make) {
    int slot = (System.identityHashCode(fields) + Long.hashCode(qualifier)) & (SLOTS - 1);
    WeakReference<Result<T>> reference = recent.get(slot);
    Result<T> known = reference == null ? null : reference.get();
    if (known != null && known.fields() == fields && known.qualifier() == qualifier) {
      return known.value();
    }
    T value = make.get();
    recent.set(slot, new WeakReference<>(new Result<>(fields, qualifier, value)));
    return value;
  }
}
