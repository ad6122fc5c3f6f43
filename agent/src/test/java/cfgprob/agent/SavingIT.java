package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Counts;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Needs;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The counts are saved while the JVM runs. */
class SavingIT {
    /** Runs a command with a disk of 256 KB as its folder `counts`. No other process has that disk. */
    private static final String[] WITH_SMALL_DISK = {"unshare", "--map-root-user", "--mount", "sh", "-c",
        "mkdir counts && mount -t tmpfs -o size=256k small counts && exec \"$@\"", "sh"};

    @Test
    void aKilledJvmLeavesTheCountsThatWereSavedLast() throws Exception {
        try (Run server = Jvm.of(Jdk.CURRENT, Programs.compiled()).withAgent().start("Server")) {
            Path folder = server.folder.resolve("counts");
            server.ask("serve");
            awaitSaved(1, server, folder);
            server.ask("interrupt all threads");
            server.ask("serve");
            awaitSaved(2, server, folder);
            server.kill();
            assertEquals(2, savedCalls(folder));
        }
    }

    @Test
    void aFullDiskGivesOneWarningAndLosesNothing() throws Exception {
        needSmallDisk();
        Jvm jvm = Jvm.of(Jdk.CURRENT, Programs.compiled()).withAgent().under(WITH_SMALL_DISK);
        try (Run server = jvm.start("Server")) {
            Path folder = Path.of("/proc/" + server.pid() + "/cwd/counts");
            server.ask("serve");
            awaitSaved(1, server, folder);

            assertEquals("full", server.ask("fill the disk"));
            assertEquals("2", server.ask("serve"));
            server.await("a warning", () -> !server.errors().isEmpty());
            assertEquals(1, savedCalls(folder));

            server.ask("make room");
            awaitSaved(2, server, folder);

            assertEquals("full", server.ask("fill the disk"));
            assertEquals(0, server.awaitExit());
            assertEquals(1, server.errors().lines().count(), server.errors());
            assertTrue(server.errors().matches("cfgprob: .*/counts: No space left on device.*"), server.errors());
        }
    }

    private static void needSmallDisk() throws Exception {
        Needs.linux();
        try (Run trial = Jvm.of(Jdk.CURRENT).under(WITH_SMALL_DISK).start("-version")) {
            if (trial.awaitExit() != 0) {
                throw Needs.missing("this user cannot mount a small disk: " + trial.errors());
            }
        }
    }

    static void awaitSaved(long calls, Run server, Path folder) throws Exception {
        server.await(calls + " calls to be saved", () -> savedCalls(folder) == calls);
    }

    /** Whenever it is read, a count file must be whole. */
    private static long savedCalls(Path folder) throws IOException {
        List<Path> files = Run.countFilesIn(folder);
        if (files.isEmpty()) {
            return 0;
        }
        List<String> lines = Files.readAllLines(files.get(0));
        assertTrue(lines.get(lines.size() - 1).startsWith("{\"end\":true"), "it is cut off: " + lines);
        Counts counts = new Counts(String.join("\n", lines));
        return counts.classNames().contains("Server") ? counts.method("Server", "serve").calls() : 0;
    }
}
