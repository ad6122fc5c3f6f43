/**
 * Stand-ins for the JDK's own hints to the JIT compilers, which it does not export.
 *
 * <p>The build renames each use to the real one in {@code jdk.internal.vm.annotation}, and leaves these out of the jar.
 * HotSpot obeys them in classes on the boot class path, from Java 9 on, unless they say otherwise.
 * Elsewhere they do nothing.
 */
package cfgprob.agent.hints;
