package covey.app.admin;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Request;

/** A request to the admin port, with its whole body. */
record Call(Joined node, Request request, ByteBuffer body) {
  /** Insists on the media type, which a page of another site cannot send without permission. */
  JsonNode json() throws Rejection {
    String type = request.getHeaders().get(HttpHeader.CONTENT_TYPE);
    if (type == null || !type.matches("(?i)application/json\\s*(;.*)?")) {
      throw new Rejection(
          HttpStatus.UNSUPPORTED_MEDIA_TYPE_415, "send Content-Type: application/json");
    }
    try {
      return Json.tree(StandardCharsets.UTF_8.decode(body.duplicate()).toString());
    } catch (JsonProcessingException e) {
      throw new Rejection(
          HttpStatus.BAD_REQUEST_400, "the body is not one JSON value with distinct keys");
    }
  }
}
