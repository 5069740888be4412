package covey.cluster.transport;

import java.net.DatagramSocket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import org.jgroups.Address;
import org.jgroups.PhysicalAddress;
import org.jgroups.protocols.UDP;
import org.jspecify.annotations.Nullable;

/** JGroups' UDP, with every datagram passing the authenticator. */
final class AuthenticatedUdp extends UDP {
  private static final int SOCKET_BUFFER_BYTES = 8 << 20;

  private final PacketAuthenticator authenticator;

  AuthenticatedUdp(PacketAuthenticator authenticator) {
    this.authenticator = authenticator;
  }

  @Override
  public void doSend(byte[] data, int offset, int length, @Nullable Address to) throws Exception {
    byte[] packet = authenticator.seal(ByteBuffer.wrap(data, offset, length));
    super.doSend(packet, 0, packet.length, to);
  }

  @Override
  public void receive(Address from, byte[] data, int offset, int length) {
    if (!from.equals(local_physical_addr)) {
      authenticator
          .admit(from, ByteBuffer.wrap(data, offset, length), packet -> reply(from, packet))
          .ifPresent(body -> super.receive(from, body.array(), body.arrayOffset(), body.limit()));
    }
  }

  private void reply(Address to, byte[] packet) {
    try {
      sendUnicast((PhysicalAddress) to, packet, 0, packet.length);
    } catch (Exception e) {
      log.debug("cannot greet %s: %s", to, e);
    }
  }

  /** Takes the buffers that the system grants, where the stock protocol warns four times. */
  @Override
  protected void setBufferSize(DatagramSocket socket, int sendBytes, int receiveBytes) {
    try {
      socket.setReceiveBufferSize(SOCKET_BUFFER_BYTES);
      socket.setSendBufferSize(SOCKET_BUFFER_BYTES);
    } catch (SocketException e) {
      log.debug("the socket's buffers keep their default size: %s", e);
    }
  }
}
