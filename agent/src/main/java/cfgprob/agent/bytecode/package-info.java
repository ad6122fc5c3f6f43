/**
 * Puts counters into a class, and describes its code for the count file.
 *
 * <p>{@link cfgprob.agent.bytecode.Instrumenter} takes each method through these stages. Each stage fills in more
 * fields of the same {@code Step} and {@code Edge} objects, so the order matters.
 *
 * <pre>
 * 1. Steps    cuts the instructions into steps, and Risks notes which can throw or wait
 * 2. Graph    joins the steps by edges and handlers
 * 3. Loops    notes the edges that go back, and the steps on a cycle; TightLoop finds the simplest loops
 * 4. Plan     gives counters to edges and steps
 * 5. Shape    writes the graph down, with Tokens for each step's code
 * 6. Weaver   inserts the code that Probes makes, and Frames keeps the stack map frames right
 * </pre>
 *
 * <p>A plan numbers one method's counters from 0, as the count file does. CountedMethod knows where they lie among all
 * the counters of the JVM. HeapShare bounds the memory that CountedClass keeps.
 */
package cfgprob.agent.bytecode;
