import java.io.*;
import java.nio.file.*;
import org.objectweb.asm.*;
import org.objectweb.asm.tree.*;
import org.objectweb.asm.tree.analysis.*;
import org.objectweb.asm.util.*;

class Bytecode {
    public static void main(String[] args) throws Exception {
        var folder = FileSystems.getFileSystem(java.net.URI.create("jrt:/")).getPath("/modules/java.base/java/util");
        for (var path : Files.list(folder).filter(it -> it.toString().endsWith(".class")).sorted().limit(250).toList()) {
            var node = new ClassNode();
            new ClassReader(Files.readAllBytes(path)).accept(node, 0);
            for (var method : node.methods) new Analyzer<>(new BasicVerifier()).analyze(node.name, method);
            node.accept(new CheckClassAdapter(new ClassWriter(ClassWriter.COMPUTE_FRAMES), false));
            node.accept(new TraceClassVisitor(new PrintWriter(Writer.nullWriter())));
            var writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
            node.accept(writer);
            writer.toByteArray();
        }
    }
}
