package covey.cluster.directory;

import covey.cache.replace.Role;
import covey.cluster.directory.Hints.Hint;
import java.util.Comparator;
import java.util.List;

/** Decides the roles of one key's copies, so that each variant has one master. */
final class MasterElection {
  private MasterElection() {}

  /**
   * The role that a copy should have. A fresh copy is master before a stale one, and a master stays
   * so. Of two masters the later wins, since it has just been moved or fetched. Parts keep their
   * roles unless somebody has the whole.
   */
  static Role roleOf(Hint copy, List<Hint> copies, long now) {
    Comparator<Hint> claim =
        Comparator.<Hint, Boolean>comparing(hint -> hint.until() > now)
            .thenComparing(hint -> hint.role() != Role.SPARE)
            .thenComparingLong(Hint::serial);
    boolean spared = false;
    for (Hint other : copies) {
      if (!other.equals(copy) && other.whole() && other.variant() == copy.variant()) {
        if (!copy.whole() || claim.compare(other, copy) > 0) {
          return Role.SPARE;
        }
        spared |= other.until() > now || copy.until() <= now;
      }
    }
    if (!copy.whole()) {
      return copy.role() == Role.SPARE ? Role.SPARE : Role.SOLE;
    }
    return spared ? Role.MASTER : Role.SOLE;
  }
}
