package covey.cluster.wire;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import covey.cache.http.ByteRange;
import covey.cache.http.Demand;
import covey.cache.http.Head;
import covey.cache.http.Receipt;
import covey.cache.http.Selectors;
import covey.cache.http.Variant;
import covey.cache.message.Headers;
import covey.cache.message.Request;
import covey.cache.replace.Role;
import covey.cache.store.Ban;
import covey.cluster.transport.NodeId;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class CodecTest {
  static Stream<Message> messages() {
    Request request = Request.get("http://site/é").with(Headers.of("Cookie", "secret"));
    Head head =
        new Receipt(request, 1, 2, 3)
            .read(200, Headers.of("Cache-Control", "max-age=5"), 3, 9)
            .head();
    Want want =
        new Want(
            request.key(),
            Selectors.of(request.headers()),
            Variant.ANY,
            Demand.NONE,
            ByteRange.ALL,
            4,
            head.identity(),
            true);
    ByteBuffer bytes = ByteBuffer.wrap(new byte[] {1, 2, 3});
    List<NodeId> nodes = List.of(new NodeId(-1));
    Keeping.Standing standing = new Keeping.Standing(1.5, 2);
    Keeping.Room room = new Keeping.Room(1, -2.5, 3, 4);
    Purging.Purge purge = new Purging.Purge(1, 2, List.of(Ban.ofKey("k")));
    Keeping.Counts counts =
        new Keeping.Counts(
            List.of(new Keeping.Count(1, 2, 3)), List.of(new Keeping.Count(4, 0, 5)), room, true);
    return Stream.of(
        counts,
        new Keeping.Ride(counts, new Streaming.Data(1, 2, bytes)),
        new Keeping.Roles(List.of(new Keeping.Assignment(1, 2, Role.MASTER))),
        new Keeping.Move("k", head, Role.SOLE, standing, 1, 2, 3, bytes),
        new Keeping.Confirm("k", head, 1),
        new Keeping.Moved(1, room),
        new Keeping.Warm(1, 2, room),
        new Hello("a", "CACHE", 1, "http://a", "", true),
        new Asking.Query(1, want, Asking.Audience.ALL, nodes.get(0), 2),
        new Asking.Have(1, 2, 3, standing, new Asking.Parcel(head, 0, bytes)),
        new Asking.Lack(1, 2, head, 7, true),
        new Asking.Refer(1, nodes, nodes, 2),
        new Asking.Grant(1, 2, standing),
        new Report(
            1,
            List.of(new Report.Holding(2, List.of(new Report.Held(-3, true, 3, Role.SOLE)))),
            List.of(new Report.Lease(4, 5, true)),
            6),
        new Streaming.Pull(1, want),
        new Streaming.Begin(1, 2, head, head.body(), 200),
        new Streaming.Data(1, 2, bytes),
        new Streaming.Credit(1, 2),
        new Streaming.End(1, Streaming.Ending.SHORT, 2),
        new Streaming.Cancel(1),
        purge,
        new Purging.Sync(
            new Purging.Position(1, 2, List.of(new Purging.Line(3, 4, 5))),
            6,
            List.of(purge),
            true,
            7,
            8),
        new Purging.Ack(1, 2, 3));
  }

  @Test
  void aRideWithinARideIsRefused() {
    var counts = new Keeping.Counts(List.of(), List.of(), new Keeping.Room(1, 2, 3, 4), false);
    byte[] bytes = Codec.encode(new Keeping.Ride(counts, new Keeping.Ride(counts, counts)));

    assertThatThrownBy(() -> Codec.decode(bytes)).hasMessage("a ride within a ride");
  }

  @ParameterizedTest
  @MethodSource("messages")
  void survivesTheRoundTripAndCarriesNoCredential(Message message) {
    byte[] bytes = Codec.encode(message);

    assertThat(Codec.encode(Codec.decode(bytes))).isEqualTo(bytes);
    assertThat(new String(bytes, ISO_8859_1)).doesNotContain("secret");
  }

  @ParameterizedTest
  @MethodSource("messages")
  void isRefusedWhenCutShortOrOfAnotherVersion(Message message) {
    byte[] bytes = Codec.encode(message);
    for (int length = 0; length < bytes.length; length++) {
      byte[] cut = Arrays.copyOf(bytes, length);
      assertThatThrownBy(() -> Codec.decode(cut)).isInstanceOf(IllegalArgumentException.class);
    }
    bytes[0] = 4;
    assertThatThrownBy(() -> Codec.decode(bytes)).hasMessage("message format 2 is not 1");
  }
}
