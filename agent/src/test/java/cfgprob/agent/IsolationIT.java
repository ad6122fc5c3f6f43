package cfgprob.agent;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import cfgprob.agent.testing.Answers;
import cfgprob.agent.testing.Compiler;
import cfgprob.agent.testing.Jdk;
import cfgprob.agent.testing.Jvm;
import cfgprob.agent.testing.Needs;
import cfgprob.agent.testing.Programs;
import cfgprob.agent.testing.Run;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The agent takes nothing from the application, and gives it nothing. */
class IsolationIT {
    @Test
    void noPortIsOpened() throws Exception {
        Needs.linux();
        try (Run server = Jvm.of(Jdk.CURRENT, Programs.compiled()).withAgent().start("Server")) {
            server.await("a count file", () -> !Run.countFilesIn(server.folder.resolve("counts")).isEmpty());
            assertEquals(0, countPorts(server.pid()));
            server.ask("listen");
            assertEquals(1, countPorts(server.pid()), "the test must be able to see a port");
        }
    }

    private static int countPorts(long pid) throws IOException {
        Set<String> openFiles = new HashSet<>();
        try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(Path.of("/proc/" + pid + "/fd"))) {
            for (Path descriptor : descriptors) {
                try {
                    openFiles.add(Files.readSymbolicLink(descriptor).toString());
                } catch (NoSuchFileException closed) {
                    // It has just been closed.
                }
            }
        }
        int ports = 0;
        for (String protocol : List.of("tcp", "tcp6", "udp", "udp6")) {
            Path table = Path.of("/proc/" + pid + "/net/" + protocol);
            for (String row : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
                String inode = row.strip().split(" +")[9];
                ports += openFiles.contains("socket:[" + inode + "]") ? 1 : 0;
            }
        }
        return ports;
    }

    @Test
    void noValueIsRecorded() throws Exception {
        Run run = Jvm.of(Jdk.CURRENT, Programs.compiled()).with("-Dpassword=secret in a property").withAgent()
                .run("Secrets", "secret in an argument", "918273645");
        Answers.check(Programs.source("jvm/Secrets.java"), run.counts());
        assertFalse(run.counts().text().contains("secret in"), run.counts().text());
        assertFalse(run.counts().text().contains("918273645"), run.counts().text());
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 17, 25})
    void noClassLoaderIsPinned(int version) throws Exception {
        Run run = Jvm.of(Jdk.of(version), Programs.compiled()).withAgent().run("Plugins", "unload");
        assertEquals(List.of("3", "unloaded"), run.output().lines().toList());
        Answers.check(Programs.source("jvm/Plugin.java"), run.counts());
    }

    @Test
    void noClassIsLoadedToComputeFrames() throws Exception {
        Run run = Jvm.of(Jdk.CURRENT, Programs.compiled()).runBothWays("Plugins", "asked");
        assertTrue(run.output().endsWith("[Plugin, Plugin$Failure, Plugin$Worker]"), run.output());
        Answers.check(Programs.source("jvm/Plugin.java"), run.counts());
    }

    @ParameterizedTest
    @ValueSource(ints = {17, 25})
    void noPackageOfTheJdkIsOpened(int version) throws Exception {
        Run run = Jvm.of(Jdk.of(version), Compiler.JAVAC.compile(Programs.in("packages"))).runBothWays("OpenPackages");
        assertTrue(run.output().contains("java.lang is exported"), run.output());
        Answers.check(Programs.source("packages/OpenPackages.java"), run.counts());
    }

    @Test
    void namedModulesAreCounted() throws Exception {
        Path modules = Compiler.JAVAC.compile(
                Programs.in("modules"), "--module-source-path", Programs.source("modules").toString());
        Run run = Jvm.of(Jdk.CURRENT).with("--module-path", modules.toString()).runBothWays("-m", "shop/shop.Shop");
        assertTrue(run.output().endsWith("module shop false"), run.output());
        Answers.check(Programs.source("modules/shop/shop/Shop.java"), run.counts());
        Answers.check(Programs.source("modules/prices/prices/Prices.java"), run.counts());
    }

    /** Java 24 has removed the SecurityManager. With `allow`, the program installs it, and Java 8 needs no flag. */
    @ParameterizedTest
    @ValueSource(strings = {"8 -Djava.security.manager", "8 -Dunused", "17 -Djava.security.manager",
        "21 -Djava.security.manager=allow"})
    void aSecurityManagerNeedsNoPolicyForTheAgent(String versionAndFlag) throws Exception {
        String[] words = versionAndFlag.split(" ");
        Run run = Jvm.of(Jdk.of(Integer.parseInt(words[0])), Programs.compiled()).with(words[1])
                .runBothWays("Sandboxed");
        assertEquals(List.of("refused", "refused"), run.output().lines().toList());
        Answers.check(Programs.source("jvm/Sandboxed.java"), run.counts());
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 11, 25})
    void theExitStatusIsKeptAndShutdownHooksAreCounted(int version) throws Exception {
        try (Run run = Jvm.of(Jdk.of(version), Programs.compiled()).withAgent().start("Ending")) {
            assertEquals(3, run.awaitExit());
            assertEquals("closed", run.output());
            assertEquals("", run.errors());
            Answers.check(Programs.source("jvm/Ending.java"), run.counts());
        }
    }
}
