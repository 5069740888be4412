package covey.cluster.transport;

import java.io.DataInput;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jgroups.Address;
import org.jgroups.protocols.TCP;
import org.jspecify.annotations.Nullable;

/** JGroups' TCP, with every frame passing the authenticator. */
final class AuthenticatedTcp extends TCP {
  /** Twice what the bundler puts in a frame. */
  private static final int MAX_FRAME_BYTES = 128 << 10;

  private final PacketAuthenticator authenticator;

  AuthenticatedTcp(PacketAuthenticator authenticator) {
    this.authenticator = authenticator;
  }

  /** A message to all is sealed once, or one member's copy would be new to another. */
  @Override
  public void doSend(byte[] data, int offset, int length, @Nullable Address to) throws Exception {
    byte[] packet = authenticator.seal(ByteBuffer.wrap(data, offset, length));
    super.doSend(packet, 0, packet.length, to);
  }

  @Override
  public void receive(Address from, DataInput in, int length) throws IOException {
    if (length < 0 || length > MAX_FRAME_BYTES) {
      // JGroups closes the connection on any exception, but logs all others without limit.
      throw new EOFException("a frame of " + length + " bytes");
    }
    byte[] frame = new byte[length];
    in.readFully(frame);
    receive(from, frame, 0, length);
  }

  @Override
  public void receive(Address from, byte[] data, int offset, int length) {
    authenticator
        .admit(from, ByteBuffer.wrap(data, offset, length), packet -> reply(from, packet))
        .ifPresent(body -> super.receive(from, body.array(), body.arrayOffset(), body.limit()));
  }

  private void reply(Address to, byte[] packet) {
    try {
      send(to, packet, 0, packet.length);
    } catch (Exception e) {
      log.debug("cannot greet %s: %s", to, e);
    }
  }
}
