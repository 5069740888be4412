package covey.redirect.allocation;

/** What is given to a node at a time. */
public enum Granularity {
  REQUEST,
  /** All requests of a connection follow its first. */
  CONNECTION
}
