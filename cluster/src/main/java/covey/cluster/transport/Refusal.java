package covey.cluster.transport;

/** Why a packet was not let in. */
enum Refusal implements Envelope.Content {
  FOREIGN("it is not from a Covey node"),
  UNSEALED("that node has no secret, and this one has"),
  SEALED("that node has a secret, and this one has none"),
  WRONG_SECRET("it was made with another secret or group name, or changed on the way");

  private final String reason;

  Refusal(String reason) {
    this.reason = reason;
  }

  String reason() {
    return reason;
  }
}
