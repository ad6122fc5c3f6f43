package cfgprob.agent.bytecode;

/** Says why one method must be left as it is. */
final class Uncountable extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Uncountable(String reason) {
        super(reason);
    }
}
