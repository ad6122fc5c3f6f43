import java.io.*;
import java.nio.file.*;
import java.util.*;
import org.eclipse.jgit.api.*;
import org.eclipse.jgit.lib.*;

class History {
    public static void main(String[] args) throws Exception {
        var folder = Inputs.scratch();
        var author = new PersonIdent("Corpus", "corpus@example.org");
        var sources = Inputs.files(".java", 40);
        try (var git = Git.init().setDirectory(folder.toFile()).setInitialBranch("main").call()) {
            for (int round = 0; round < 12; round++) {
                if (round == 6) git.checkout().setCreateBranch(true).setName("topic").call();
                if (round == 9) git.checkout().setName("main").call();
                for (int i = 0; i < sources.size(); i += round + 1) {
                    var file = Files.createDirectories(folder.resolve("part" + i % 4)).resolve(i + ".java");
                    var lines = new ArrayList<>(Files.readAllLines(round == 0 ? sources.get(i) : file));
                    lines.add(lines.size() * round / 12, "// round " + round);
                    Files.write(file, lines);
                }
                git.status().call();
                git.diff().setOutputStream(new ByteArrayOutputStream()).call();
                git.add().addFilepattern(".").call();
                git.commit().setAuthor(author).setCommitter(author).setSign(false).setMessage("Round " + round).call();
            }
            git.merge().include(git.getRepository().resolve("topic")).setCommit(false).call();
            git.blame().setFilePath("part0/0.java").call();
            git.gc().call();
            git.log().addPath("part1").call().forEach(it -> it.getFullMessage());
            Git.cloneRepository().setURI(folder.toUri().toString()).setDirectory(Inputs.scratch().toFile()).call().close();
        }
    }
}
