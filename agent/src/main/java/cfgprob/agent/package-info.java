/**
 * Starts and ends a recording, chooses the classes to count, and saves the counts.
 *
 * <pre>
 * Agent         the JVM's entry points; puts the jar on the boot class path if it is not there
 * Launcher      starts a recording, and keeps its failures from the application
 * Options       the text after the jar's name
 * Recording     one recording: its transformer, its count files, and the thread that saves them
 * Attachment    a recording of a JVM that is already running, which ends after a set time
 * Attacher      the program that loads the agent into such a JVM
 * ParameterNames  keeps the names of parameters, which older JVMs lose when a running class is changed
 * Transformer   hands the chosen classes to the instrumenter
 * Turn          when the transformer runs among other agents
 * Selection     which classes the options choose; Libraries says which are left out by default
 * Sight         which classes could have run, and which have run without counters
 * CountFile     writes the counts
 * LastHook      runs code after the application's shutdown hooks
 * </pre>
 *
 * <p>This package uses no lambdas. The first one in a JVM takes tens of milliseconds to link, and linking one while a
 * class is being loaded can fail.
 */
package cfgprob.agent;
