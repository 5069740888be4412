package covey.cluster.collapse;

import covey.cache.http.Span;
import covey.cache.http.StoredResponse;
import covey.cache.message.Headers;
import org.jspecify.annotations.Nullable;

/**
 * What a fetch has found.
 *
 * @param extent the bytes of the body that follow
 * @param personal fields for the client whose request went to the origin, and for no other
 * @param peer the name of the member that answered; null if the origin or the disk did
 * @param originStatus what the origin said, here or to the peer; 0 for a stored copy
 */
public record FetchResult(
    StoredResponse head, Span extent, Headers personal, @Nullable String peer, int originStatus) {
  public boolean isFromOrigin() {
    return peer == null && originStatus != 0;
  }

  public boolean isFromDisk() {
    return peer == null && originStatus == 0;
  }

  FetchResult with(StoredResponse other) {
    return new FetchResult(other, extent, personal, peer, originStatus);
  }
}
