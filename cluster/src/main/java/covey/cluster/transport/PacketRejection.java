package covey.cluster.transport;

/** Why a packet was not let in. */
enum PacketRejection implements PacketFormat.Content {
  FOREIGN("it is not from a Covey node"),
  UNSEALED("that node has no secret, and this one has"),
  SEALED("that node has a secret, and this one has none"),
  WRONG_SECRET("it was made with another secret or group name, or changed on the way");

  private final String reason;

  PacketRejection(String reason) {
    this.reason = reason;
  }

  String reason() {
    return reason;
  }
}
