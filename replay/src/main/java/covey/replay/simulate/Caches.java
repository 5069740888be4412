package covey.replay.simulate;

/** A group of caches in a simulation, numbered from 0. */
interface Caches {
  /**
   * How one request was answered.
   *
   * @param node the node that found the bytes, in its store or at the origin
   * @param originBytes what the origin sent for it; 0 for a hit
   */
  record Answer(int node, long originBytes) {}

  Answer serve(int node, int object);

  /** The messages between nodes so far. */
  long messages();
}
