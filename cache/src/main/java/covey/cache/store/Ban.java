package covey.cache.store;

import covey.cache.codec.Decoder;
import covey.cache.codec.Encoder;
import covey.cache.http.Freshness;
import covey.cache.http.StoredResponse;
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

  private static final String UNKNOWN_TAGS = "unknown-tags";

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

  /**
   * Goes with bans of tags that release 0.1.0 cannot see. That release reads it as a ban of
   * everything, since it ignores the subject, and later ones leave it out.
   */
  public static Ban forUnknownTags(Force force) {
    return new Ban(Scope.ALL, UNKNOWN_TAGS, force);
  }

  public boolean isForUnknownTags() {
    return scope == Scope.ALL && subject.equals(UNKNOWN_TAGS);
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
