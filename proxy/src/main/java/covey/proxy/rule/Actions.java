package covey.proxy.rule;

import static java.util.Objects.requireNonNull;

import covey.cache.message.CachePolicy;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What one rule asks for, or all the rules that cover a request. Immutable. */
public final class Actions {
  public static final Actions NONE = new Actions(List.of(), new Object[0]);

  private final List<Action<?>> given;

  /** By {@link Action#index}, since every filter looks here for every request. */
  private final @Nullable Object[] values;

  private Actions(List<Action<?>> given, @Nullable Object[] values) {
    this.given = given;
    this.values = values;
  }

  /** Null if no rule says. */
  @SuppressWarnings("unchecked") // Only with() puts values in.
  public <T> @Nullable T get(Action<T> action) {
    return action.index < values.length ? (T) values[action.index] : null;
  }

  public boolean is(Action<Boolean> action) {
    return Boolean.TRUE.equals(get(action));
  }

  public <E> List<E> all(Action<List<E>> action) {
    return Objects.requireNonNullElse(get(action), List.of());
  }

  /** These actions, and then one more. */
  public <T> Actions with(Action<T> action, T value) {
    T earlier = get(action);
    @Nullable Object[] more = Arrays.copyOf(values, Math.max(values.length, action.index + 1));
    more[action.index] = earlier == null ? value : action.combine.apply(earlier, value);
    return new Actions(Stream.concat(given.stream(), Stream.of(action)).distinct().toList(), more);
  }

  /** These actions, and then those of a later rule. */
  public Actions then(Actions later) {
    Actions result = this;
    for (Action<?> action : later.given) {
      result = result.withValueOf(action, later);
    }
    return result;
  }

  private <T> Actions withValueOf(Action<T> action, Actions other) {
    return with(action, requireNonNull(other.get(action)));
  }

  /** Whether a URL may have objects whose keys have a {@link covey.cache.message.KeySuffix}. */
  public boolean suffixesKeys() {
    return is(Action.SHARE_AUTHORIZED)
        || is(Action.COMPRESS)
        || !all(Action.KEY_PARTS).isEmpty()
        || get(Action.KEY_HEADERS) != null
        || get(Action.KEY_COOKIES) != null;
  }

  /** The error with which a rule closes what it covers; null if none does. */
  public @Nullable SyntheticResponse refusal() {
    SyntheticResponse response = get(Action.RESPONSE);
    return response != null && response.status() >= 400 ? response : null;
  }

  /** The part that the cache itself acts on. */
  public CachePolicy policy(boolean gateway) {
    return new CachePolicy(
        is(Action.BYPASS),
        gateway,
        is(Action.SHARE_COOKIES),
        is(Action.VERIFY_DIGEST),
        new CachePolicy.Lifetimes(
            get(Action.DEFAULT_TTL),
            get(Action.MIN_TTL),
            get(Action.MAX_TTL),
            get(Action.FORCE_TTL),
            Objects.requireNonNullElse(get(Action.STATUS_TTL), Map.of()),
            is(Action.SURROGATE_TTL)),
        new CachePolicy.Staleness(
            Objects.requireNonNullElse(
                get(Action.STALE_IF_UNREACHABLE), CachePolicy.Staleness.DEFAULT.ifUnreachable()),
            get(Action.STALE_IF_ERROR),
            get(Action.STALE_WHILE_REVALIDATE)));
  }
}
