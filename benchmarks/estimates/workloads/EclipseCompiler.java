import java.io.*;

class EclipseCompiler {
    public static void main(String[] args) throws Exception {
        var log = new PrintWriter(System.out, true);
        new org.eclipse.jdt.internal.compiler.batch.Main(log, log, false)
            .compile(Inputs.withSources("-11", "-g", "-proc:none", "-proceedOnError", "-d", Inputs.scratch().toString()));
    }
}
