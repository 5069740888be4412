package covey.app.admin;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.Executor;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Fields;

/** A request to the admin port, with its whole body unless it is a push. */
record Call(ReadyNode node, Request request, ByteBuffer body) {
  /** Whatever the media type says, so that {@code curl -d} will do. */
  JsonNode json() throws Rejection {
    try {
      String text = StandardCharsets.UTF_8.newDecoder().decode(body.duplicate()).toString();
      return Json.tree(text.replaceFirst("^\ufeff", ""));
    } catch (JsonProcessingException | CharacterCodingException e) {
      throw new Rejection(400, "the body is not one JSON value in UTF-8 with distinct keys");
    }
  }

  /** The query's one parameter. Any other is likely the rest of a URL that was not escaped. */
  ClientUrl url() throws Rejection {
    Rejection unclear =
        new Rejection(400, "give ?url= and nothing else, with any %, & and + in the URL escaped");
    Fields query;
    try {
      query = Request.extractQueryParameters(request, StandardCharsets.UTF_8);
    } catch (RuntimeException e) {
      throw unclear;
    }
    List<String> urls = query.getValuesOrEmpty("url");
    if (query.getSize() != 1 || urls.size() != 1) {
      throw unclear;
    }
    return new ClientUrl(node.routing(), urls.get(0));
  }

  /** The admin port's threads, for work that must stay off the node's loop. */
  Executor threads() {
    return request.getComponents().getExecutor();
  }
}
