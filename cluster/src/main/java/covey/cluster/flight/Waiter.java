package covey.cluster.flight;

/** Waits for a flight's head, and hears one of the first two calls. */
public interface Waiter {
  /** The answer may not suit this waiter. To get its bytes, follow the flight before returning. */
  void answered(Flight flight, Answer answer);

  void missed(Flight flight, Setback setback);

  /** Whether a response has begun that only this flight can complete. */
  default boolean isCommitted() {
    return false;
  }

  /** The flight has turned to a peer. A waiter that is itself a peer must leave. */
  default void diverted(Flight flight) {}
}
