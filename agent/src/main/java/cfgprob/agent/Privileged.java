package cfgprob.agent;

import java.security.AccessController;
import java.security.PrivilegedAction;

/**
 * Work that a SecurityManager must allow, whoever calls it.
 *
 * <p>Classes on the boot class path have every permission, but by default the code that called them must have it too.
 */
abstract class Privileged implements Runnable {
    abstract void work();

    @Override
    public final void run() {
        if (System.getSecurityManager() == null) {
            work();
            return;
        }
        AccessController.doPrivileged(new PrivilegedAction<Void>() {
            @Override
            public Void run() {
                work();
                return null;
            }
        });
    }
}
