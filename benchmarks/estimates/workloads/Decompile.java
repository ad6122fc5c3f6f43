class Decompile {
    public static void main(String[] args) throws Exception {
        org.benf.cfr.reader.Main.main(new String[] {Inputs.JAR, "--jarfilter", ".*(stream|bind).*", "--outputdir", Inputs.scratch().toString()});
    }
}
