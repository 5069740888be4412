package covey.cluster.group;

import covey.cache.Digest;
import covey.cluster.transport.NodeId;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Gives each key a home among some members, by rendezvous hashing weighted by capacity: a member
 * that comes or goes moves only its own keys. The choice uses 32-bit arithmetic alone, so that a
 * PAC script can repeat it.
 */
public final class RendezvousHash {
  private final List<Member> members;
  private final int[] seeds;
  private final boolean areAlike;

  /** Takes at least one member. */
  public RendezvousHash(Collection<Member> caches) {
    members = caches.stream().sorted(Comparator.comparingLong(m -> m.id().value())).toList();
    seeds = members.stream().mapToInt(RendezvousHash::seed).toArray();
    areAlike = members.stream().map(Member::capacity).distinct().count() == 1;
  }

  public NodeId of(long digest) {
    int best = 0;
    double bestScore = -1;
    for (int i = 0; i < seeds.length; i++) {
      // Among equal capacities the highest draw has the highest score, which saves the logarithm.
      double score = areAlike ? draw(i, digest) : score(i, digest);
      if (score > bestScore) {
        best = i;
        bestScore = score;
      }
    }
    return members.get(best).id();
  }

  /** The home first, then each member that would be home without those before it. */
  public List<Member> ranking(long digest) {
    return IntStream.range(0, seeds.length)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> -score(i, digest)))
        .map(members::get)
        .toList();
  }

  /** All that the choice knows of a member, besides its capacity. */
  public static int seed(Member member) {
    return mix((int) Digest.of(member.name() + " " + member.url()));
  }

  private double score(int index, long digest) {
    return Math.max(1, members.get(index).capacity().bytes()) / -Math.log(draw(index, digest));
  }

  private double draw(int index, long digest) {
    return (Integer.toUnsignedLong(mix((int) digest ^ seeds[index])) + 0.5) / 0x1p32;
  }

  /** Equal on nodes that choose the same homes; never 0. */
  public long fingerprint() {
    long sum = 0;
    for (Member member : members) {
      sum = 31 * (31 * sum + member.id().value()) + member.capacity().bytes();
    }
    return sum | 1;
  }

  /** The finaliser of MurmurHash3. */
  private static int mix(int value) {
    int hash = (value ^ (value >>> 16)) * 0x85EBCA6B;
    hash = (hash ^ (hash >>> 13)) * 0xC2B2AE35;
    return hash ^ (hash >>> 16);
  }
}
