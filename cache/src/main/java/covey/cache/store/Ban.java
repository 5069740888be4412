package covey.cache.store;

import covey.cache.codec.Decoder;
import covey.cache.codec.Encoder;
import covey.cache.http.Freshness;
import covey.cache.http.StoredResponse;
import covey.cache.http.Tags;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Which stored responses are out of date, and what is to become of them.
 *
 * @param subject the key, the prefix of keys or the tag; empty for everything
 */
public record Ban(Scope scope, String subject, Force force) {
  /** What a node does when it cannot know what it has missed. */
  public static final Ban DOUBT_EVERYTHING = new Ban(Scope.ALL, "", Force.DOUBT);

  /** What the subject is. */
  public enum Scope {
    /** Every variant of one key. */
    KEY,
    PREFIX,
    TAG,
    ALL
  }

  /** What happens to a response. */
  public enum Force {
    /** It is gone. */
    HARD,
    /** It is stale from now on, and may still be served where a stale response may. */
    SOFT,
    /** It is not served again until the origin has confirmed it. */
    DOUBT
  }

  public static Ban ofKey(String key) {
    return new Ban(Scope.KEY, key, Force.HARD);
  }

  /** Whether the key alone says that this applies. A tag never does. */
  public boolean matches(String key) {
    return switch (scope) {
      case KEY -> key.equals(subject);
      case PREFIX -> key.startsWith(subject);
      case TAG -> false;
      case ALL -> true;
    };
  }

  public boolean matches(String key, StoredResponse head) {
    return scope == Scope.TAG ? Tags.of(head.headers()).contains(subject) : matches(key);
  }

  /** What is left of a matching response after the ban came at that time; null if nothing. */
  public @Nullable StoredResponse apply(StoredResponse head, long at) {
    if (force == Force.HARD) {
      return null;
    }
    Freshness old = head.freshness();
    // A lifetime of zero would say that every use needs the origin, and stop nodes sharing one
    // check.
    long lifetime = Math.min(old.lifetime(), Math.max(1, head.ageSeconds(at)));
    long bornAt = Math.min(head.bornAt(), at - TimeUnit.SECONDS.toNanos(lifetime));
    Freshness freshness = old.revised(lifetime, force == Force.DOUBT);
    return new StoredResponse(
        head.status(),
        head.headers(),
        head.length(),
        head.version(),
        head.variant(),
        freshness,
        bornAt,
        head.askedAt());
  }

  public void write(Encoder out) {
    out.constant(scope).text(subject).constant(force);
  }

  public static Ban read(Decoder in) {
    return new Ban(in.constant(Scope.class), in.text(), in.constant(Force.class));
  }
}
