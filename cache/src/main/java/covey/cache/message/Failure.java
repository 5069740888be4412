package covey.cache.message;

/**
 * Why there is no response, or no more of one.
 *
 * @param status what to answer if nothing has been sent yet
 * @param cause one line for a person
 */
public record Failure(int status, String cause) {
  public static Failure badGateway(String cause) {
    return new Failure(502, cause);
  }

  public static Failure timeout(String cause) {
    return new Failure(504, cause);
  }
}
