package cfgprob.agent.bytecode;

/** A class cannot be counted, because the recording has used up its share of the heap. */
public final class NoRoomException extends RuntimeException {
    private static final long serialVersionUID = 1L;
}
