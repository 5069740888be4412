package covey.replay.simulate;

/**
 * What a trial came to. Shares are from 0 to 1.
 *
 * @param local the share of requests that the node asked answered from its own store
 * @param peer the share that other nodes' stores answered
 * @param origin the share for which the origin sent any byte
 * @param byteHits the share of bytes that the origin did not send
 * @param messages between nodes, per request
 * @param balance the requests that the busiest node handled, for clients and peers, over the mean
 */
public record Result(
    Trial trial,
    double local,
    double peer,
    double origin,
    double byteHits,
    double messages,
    double balance) {

  public double hits() {
    return local + peer;
  }
}
