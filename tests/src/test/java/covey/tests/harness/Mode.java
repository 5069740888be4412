package covey.tests.harness;

/** How clients and nodes reach the origin. */
public enum Mode {
  FORWARD,
  REVERSE
}
