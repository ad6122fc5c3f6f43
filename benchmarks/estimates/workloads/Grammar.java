import java.io.*;
import java.nio.file.*;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.*;

class Grammar {
    public static void main(String[] args) throws Exception {
        var file = Inputs.scratch().resolve("Outline.g4");
        Files.writeString(file, """
            grammar Outline;
            unit : header? imports+=use* item* EOF ;
            header : 'package' name ';' ;
            use : 'import' 'static'? name ('.' '*')? ';' ;
            name : ID ('.' ID)* ;
            item : '{' item* '}' # Block | '(' item* ')' # Group | sum # Value | (OTHER | ';' | '.' | '*' | '+' | 'static') # Sign ;
            sum : left=sum '*' right=sum | sum '+' sum | ID | NUMBER | TEXT ;
            ID : LETTER (LETTER | [0-9])* ;
            fragment LETTER : [a-zA-Z_$] ;
            NUMBER : [0-9]+ ('.' [0-9]+)? ;
            TEXT : '"' (~["\\\\\\n] | '\\\\' .)* '"' | '\\'' (~['\\\\\\n] | '\\\\' .)+ '\\'' ;
            COMMENT : ('/*' .*? '*/' | '//' ~[\\n]*) -> channel(HIDDEN) ;
            SPACE : [ \\t\\r\\n]+ -> skip ;
            OTHER : . ;
            """);
        var tool = new Tool(new String[] {"-visitor", "-o", file.getParent().toString(), file.toString()});
        tool.processGrammarsOnCommandLine();
        var grammar = tool.loadGrammar(file.toString());
        for (var path : Inputs.files(".java", 12)) {
            var parser = grammar.createParserInterpreter(new CommonTokenStream(grammar.createLexerInterpreter(CharStreams.fromPath(path))));
            parser.parse(0).toStringTree(parser);
        }
    }
}
