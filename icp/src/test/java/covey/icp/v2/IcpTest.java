package covey.icp.v2;

import static org.assertj.core.api.Assertions.assertThat;

import covey.icp.v2.Datagram.Opcode;
import covey.icp.v2.IcpCounters.Event;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class IcpTest {
  private static final InetSocketAddress ANY_PORT = new InetSocketAddress("127.0.0.1", 0);
  private static final Duration LONG = Duration.ofSeconds(60);
  private static final Datagram QUERY = new Datagram(Opcode.QUERY, 7, "http://a/");

  private final Neighbour sibling = new Neighbour(new InetSocketAddress("192.0.2.1", 1), 80, false);
  private final Neighbour parent = new Neighbour(new InetSocketAddress("192.0.2.2", 1), 80, true);
  private final Polls polls = new Polls(List.of(sibling, parent));

  @Test
  void aQueryHasTheLayoutOfTheRfc() {
    assertThat(HexFormat.of().formatHex(QUERY.encode()))
        .isEqualTo("01020022" + "00000007" + "00".repeat(16) + "687474703a2f2f612f00");
  }

  @Test
  void damagedBytesNeverThrowAndCutOnesAreRefused() {
    Random random = new Random(1);
    for (int i = 0; i < 5000; i++) {
      byte[] bytes = QUERY.encode();
      bytes[random.nextInt(bytes.length)] = (byte) random.nextInt();
      Datagram.decode(bytes, bytes.length)
          .ifPresent(read -> assertThat(read.encode()).hasSameSizeAs(bytes));
      assertThat(Datagram.decode(QUERY.encode(), random.nextInt(bytes.length))).isEmpty();
    }
  }

  @Test
  void onlyLoopbackNeighboursAndTheAllowedAreAnswered() throws IOException {
    InetAddress friend = InetAddress.getByName("192.0.2.3");
    IcpSettings settings = new IcpSettings(List.of(sibling), null, friend::equals, LONG);

    assertThat(List.of(ANY_PORT.getAddress(), sibling.icp().getAddress(), friend))
        .allMatch(settings::answers);
    assertThat(settings.answers(parent.icp().getAddress())).isFalse();
  }

  @Test
  void aHitBeatsAParentsMissAndStrangersAreNotBelieved() {
    CompletableFuture<Optional<Offer>> result = open();

    assertThat(polls.hear(ANY_PORT, QUERY.reply(Opcode.HIT))).isFalse();
    assertThat(polls.hear(sibling.icp(), new Datagram(Opcode.HIT, 7, "http://b/"))).isFalse();
    polls.hear(parent.icp(), QUERY.reply(Opcode.MISS));
    assertThat(result).isNotDone();
    polls.hear(sibling.icp(), QUERY.reply(Opcode.HIT));

    assertThat(result).isCompletedWithValue(Optional.of(new Offer(sibling, true)));
  }

  @Test
  void aSilentNeighbourIsNotAwaitedUntilItAnswersAgain() {
    for (int i = 0; i <= Polls.SILENCES_TO_SET_ASIDE; i++) {
      CompletableFuture<Optional<Offer>> result = open();
      polls.hear(parent.icp(), QUERY.reply(Opcode.MISS));
      assertThat(polls.expire(7)).as("waited").isEqualTo(i < Polls.SILENCES_TO_SET_ASIDE);
      assertThat(result).isCompletedWithValue(Optional.of(new Offer(parent, false)));
    }
    CompletableFuture<Optional<Offer>> result = open();
    polls.hear(parent.icp(), QUERY.reply(Opcode.MISS_NOFETCH));
    assertThat(result).isCompletedWithValue(Optional.empty());

    polls.hear(sibling.icp(), QUERY.reply(Opcode.MISS));

    assertThat(polls.isSetAside(sibling)).isFalse();
  }

  @Test
  void aPortOutlivesRubbishAndAnswersByMulticast() throws Exception {
    try (DatagramSocket vandal = new DatagramSocket(ANY_PORT)) {
      InetSocketAddress group = new InetSocketAddress("239.255.31.30", vandal.getLocalPort());
      try (IcpPort holder =
          IcpPort.bind(ANY_PORT, new IcpSettings(List.of(), group, a -> false, LONG))) {
        holder.start(url -> CompletableFuture.completedFuture(url.endsWith("/held")));
        Neighbour listed = new Neighbour(holder.address(), 80, false);
        try (IcpPort asker =
            IcpPort.bind(ANY_PORT, new IcpSettings(List.of(listed), group, a -> false, LONG))) {
          asker.start(url -> CompletableFuture.completedFuture(false));
          vandal.send(new DatagramPacket(new byte[30], 30, holder.address()));

          assertThat(asker.ask("http://a/held").get()).contains(new Offer(listed, true));
          assertThat(asker.ask("http://a/other").get()).isEmpty();
          assertThat(holder.counters().get(Event.MALFORMED)).isEqualTo(1);
          assertThat(holder.counters().get(Event.ANSWERED_MISS)).isEqualTo(1);
        }
      }
    }
  }

  private CompletableFuture<Optional<Offer>> open() {
    CompletableFuture<Optional<Offer>> result = new CompletableFuture<>();
    assertThat(polls.open(QUERY, result)).isTrue();
    return result;
  }
}
