package covey.app.admin;

import java.io.IOException;

/** What the dashboard may do to a demo. Both methods block, and fail with a line for a person. */
public interface DemoControls {
  /** Starts one more node, and returns its name. */
  String add() throws IOException;

  void stop(String name) throws IOException;
}
