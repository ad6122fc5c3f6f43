class Javac {
    public static void main(String[] args) throws Exception {
        com.sun.tools.javac.Main.compile(Inputs.withSources("-g", "-Xlint:all", "-proc:none", "-d", Inputs.scratch().toString()));
    }
}
