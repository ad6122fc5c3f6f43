package cfgprob.agent.counting;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Numbers threads where {@link ThreadIds} cannot read their ids. This is slower.
 *
 * <p>That happens from Java 9 to 18, in an application that is a module and does not require jdk.unsupported.
 */
final class ThreadNumbers {
    private static final AtomicLong LAST = new AtomicLong();
    private static final ThreadLocal<Long> OWN = new ThreadLocal<>();

    private ThreadNumbers() {
    }

    /** Returns a number that no other thread ever gets. The argument is the current thread. */
    static long of(Thread current) {
        try {
            Long number = OWN.get();
            if (number == null) {
                number = LAST.incrementAndGet();
                OWN.set(number);
            }
            return number;
        } catch (OutOfMemoryError full) {
            return LAST.incrementAndGet();
        }
    }
}
