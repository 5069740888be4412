package covey.cluster.group;

import static org.assertj.core.api.Assertions.assertThat;

import covey.cache.ByteSize;
import covey.cache.Digest;
import covey.cluster.transport.NodeId;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RendezvousHashTest {
  private static final int KEYS = 40_000;

  private static Member member(int id, int mebibytes) {
    return new Member(
        new NodeId(id), "n" + id, Member.Role.CACHE, ByteSize.mebibytes(mebibytes), "", "");
  }

  private static List<NodeId> homes(Member... members) {
    RendezvousHash homes = new RendezvousHash(List.of(members));
    return IntStream.range(0, KEYS).mapToObj(i -> homes.of(Digest.of("http://site/" + i))).toList();
  }

  @Test
  void keysSpreadByCapacity() {
    List<NodeId> homes = homes(member(1, 100), member(2, 100), member(3, 200));

    assertThat(Collections.frequency(homes, new NodeId(1))).isBetween(9_600, 10_400);
    assertThat(Collections.frequency(homes, new NodeId(3))).isBetween(19_600, 20_400);
  }

  @Test
  void aNewMemberMovesOnlyTheKeysThatItTakes() {
    List<NodeId> before = homes(member(1, 100), member(2, 100));
    List<NodeId> after = homes(member(3, 100), member(2, 100), member(1, 100));

    assertThat(
            IntStream.range(0, KEYS)
                .filter(i -> !before.get(i).equals(after.get(i)))
                .mapToObj(after::get))
        .containsOnly(new NodeId(3));
  }

  @Test
  void theHalfOfTheDigestThatPicksTheHomeIsFnv1a() {
    assertThat((int) Digest.of("foobar")).isEqualTo(0xbf9cf968);
  }
}
