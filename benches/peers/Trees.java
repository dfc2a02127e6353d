import java.io.File;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import javax.tools.ToolProvider;
import org.antlr.v4.Tool;
import org.antlr.v4.runtime.BaseErrorListener;
import org.antlr.v4.runtime.CharStream;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.Lexer;
import org.antlr.v4.runtime.Parser;
import org.antlr.v4.runtime.RecognitionException;
import org.antlr.v4.runtime.Recognizer;
import org.antlr.v4.runtime.TokenStream;
import org.antlr.v4.runtime.tree.ParseTree;

/**
 * Generates and runs many parsers in one process. Each argument is a folder with the grammar's own Java code, if it has any,
 * and a file `task`, whose lines are the folder of imports, the lexer grammar, the parser grammar, the start rule and then the texts.
 * The folder gets `answers`: for each text the SHA-256 of its tree, `rejected` or `unfinished`. It is empty if no parser came out.
 */
public class Trees {
    static final long PATIENCE_MILLIS = 20_000;

    public static void main(String[] folders) throws Exception {
        Thread deep = new Thread(null, () -> List.of(folders).forEach(name -> answerAll(Path.of(name))), "parser", 1 << 30);
        deep.start();
        deep.join();
    }

    static void answerAll(Path folder) {
        try (URLClassLoader loader = new URLClassLoader(new URL[] {folder.toUri().toURL()})) {
            List<String> task = Files.readAllLines(folder.resolve("task")), answers = new ArrayList<>();
            String lexer = task.get(1), parser = task.get(2);
            boolean isSplit = !lexer.equals(parser);
            if (generate(folder, task.get(0), lexer) && (!isSplit || generate(folder, task.get(0), parser)) && compile(folder)) {
                Class<?> lexerClass = loader.loadClass(stem(lexer) + (isSplit ? "" : "Lexer"));
                Class<?> parserClass = loader.loadClass(stem(parser) + (isSplit ? "" : "Parser"));
                for (String file : task.subList(4, task.size())) {
                    answers.add(answer(lexerClass, parserClass, task.get(3), Path.of(file)));
                }
            }
            Files.write(folder.resolve("answers"), answers);
        } catch (Exception failure) {
            System.err.println(folder + ": " + failure);
        }
    }

    static String stem(String grammar) {
        return Path.of(grammar).getFileName().toString().replace(".g4", "");
    }

    static boolean generate(Path folder, String imports, String grammar) {
        Tool tool = new Tool(new String[] {
            "-encoding", "UTF-8", "-lib", imports, "-o", folder.toString(), "-Xexact-output-dir", grammar
        });
        tool.processGrammarsOnCommandLine();
        return tool.getNumErrors() == 0;
    }

    static boolean compile(Path folder) {
        List<String> arguments = new ArrayList<>(List.of("-proc:none", "-g:none", "-encoding", "UTF-8", "-d", folder.toString()));
        for (File file : folder.toFile().listFiles((parent, name) -> name.endsWith(".java"))) {
            arguments.add(file.getPath());
        }
        return ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(new String[0])) == 0;
    }

    static String answer(Class<?> lexerClass, Class<?> parserClass, String start, Path file) throws Exception {
        Lexer lexer = (Lexer) lexerClass.getConstructor(CharStream.class).newInstance(CharStreams.fromPath(file));
        Parser parser = (Parser) parserClass.getConstructor(TokenStream.class).newInstance(new Impatient(lexer));
        for (Recognizer<?, ?> recognizer : List.<Recognizer<?, ?>>of(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(new Bail());
        }
        try {
            String tree = ((ParseTree) parserClass.getMethod(start).invoke(parser)).toStringTree(parser);
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(tree.getBytes(StandardCharsets.UTF_8)));
        } catch (InvocationTargetException error) {
            return error.getCause() instanceof SyntaxError ? "rejected" : "unfinished";
        }
    }

    static class SyntaxError extends RuntimeException {}

    static class Bail extends BaseErrorListener {
        @Override
        public void syntaxError(Recognizer<?, ?> own, Object symbol, int line, int column, String message, RecognitionException cause) {
            throw new SyntaxError();
        }
    }

    static class Impatient extends CommonTokenStream {
        final long deadline = System.currentTimeMillis() + PATIENCE_MILLIS;

        Impatient(Lexer lexer) {
            super(lexer);
        }

        @Override
        public void consume() {
            if (System.currentTimeMillis() > deadline) {
                throw new IllegalStateException("out of time");
            }
            super.consume();
        }
    }
}
