package cfgprob.agent;

import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Opcodes;

/** What a class file says about where it was written. */
final class ClassHeader extends ClassVisitor {
    /** The newest version of class files that ASM can read. */
    static final int NEWEST_VERSION = Opcodes.V28;
    /** A class file's version is that of Java plus this. */
    static final int VERSION_OFFSET = 44;

    private String name;
    private String sourceFile;
    private boolean isNested;

    ClassHeader(byte[] classFile) {
        super(Opcodes.ASM9);
        new ClassReader(classFile).accept(this, ClassReader.SKIP_CODE);
    }

    static int versionOf(byte[] classFile) {
        return (classFile[6] & 0xff) << 8 | classFile[7] & 0xff;
    }

    String name() {
        return name;
    }

    /** Such as Cart.java or Cart.kt. Null if the class was generated, or compiled with -g:none. */
    String sourceFile() {
        return sourceFile;
    }

    /** Mocks and proxies have names such as Cart$MockitoMock$1, but are not declared as nested classes. */
    boolean isNamedLikeProxy() {
        return !isNested && name.indexOf('$') >= 0;
    }

    @Override
    public void visit(int version, int access, String className, String signature, String parent, String[] faces) {
        name = className;
    }

    @Override
    public void visitSource(String source, String debug) {
        sourceFile = source;
    }

    @Override
    public void visitInnerClass(String inner, String outer, String simpleName, int access) {
        isNested |= inner.equals(name);
    }
}
