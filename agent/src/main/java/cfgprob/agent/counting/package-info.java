/**
 * Holds the counts while the program runs. {@link cfgprob.agent.counting.Counters} is all that counted code calls.
 *
 * <p>Counters lie in arrays, called pages. A thread increments its own pages ({@code ThreadPages}), and so needs no
 * lock. A virtual thread, or one for which there is no room, uses {@code SharedPages}. {@code Catcher} counts
 * exceptions.
 */
package cfgprob.agent.counting;
