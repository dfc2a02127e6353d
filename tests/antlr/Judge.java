import java.io.File;
import java.lang.reflect.InvocationTargetException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EmptyStackException;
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
 * Asks ANTLR about many grammars in one process. Each argument is a folder with G.g4, perhaps its lexer L.g4, and a file
 * `texts` with one text a line. The folder gets `refused`, or else `answers`: for each text the tree of the rule `s` that the
 * generated parser builds, `rejected`, or `crashed` if the lexer has left a mode that it never entered.
 */
public class Judge {
    public static void main(String[] folders) throws Exception {
        List<Path> generated = new ArrayList<>();
        List<String> compilation = new ArrayList<>(List.of("-proc:none", "-g:none", "-encoding", "UTF-8"));
        for (String name : folders) {
            Path folder = Path.of(name);
            if (!generate(folder)) {
                Files.createFile(folder.resolve("refused"));
            } else if (Files.size(folder.resolve("texts")) > 0) {
                generated.add(folder);
                for (File file : folder.toFile().listFiles((parent, own) -> own.endsWith(".java"))) {
                    compilation.add(file.getPath());
                }
            }
        }
        if (!generated.isEmpty()
                && ToolProvider.getSystemJavaCompiler().run(null, null, null, compilation.toArray(new String[0])) != 0) {
            throw new IllegalStateException("the generated code does not compile");
        }
        for (Path folder : generated) {
            ClassLoader loader = new URLClassLoader(new URL[] {folder.getParent().toUri().toURL()});
            List<String> answers = new ArrayList<>();
            for (String text : Files.readAllLines(folder.resolve("texts"))) {
                answers.add(answer(folder, loader, text));
            }
            Files.write(folder.resolve("answers"), answers);
        }
    }

    static boolean generate(Path folder) {
        for (String name : List.of("L.g4", "G.g4")) {
            if (Files.exists(folder.resolve(name))) {
                String place = folder.toString();
                Tool tool = new Tool(new String[] {
                    "-no-listener", "-encoding", "UTF-8", "-package", folder.getFileName().toString(),
                    "-lib", place, "-o", place, "-Xexact-output-dir", folder.resolve(name).toString()
                });
                try {
                    tool.processGrammarsOnCommandLine();
                } catch (RuntimeException crash) {
                    return false;
                }
                if (tool.getNumErrors() > 0) {
                    return false;
                }
            }
        }
        return true;
    }

    static String answer(Path folder, ClassLoader loader, String text) throws Exception {
        boolean isSplit = Files.exists(folder.resolve("L.g4"));
        String prefix = folder.getFileName() + ".";
        Class<?> lexerClass = loader.loadClass(prefix + (isSplit ? "L" : "GLexer"));
        Class<?> parserClass = loader.loadClass(prefix + (isSplit ? "G" : "GParser"));
        Lexer lexer = (Lexer) lexerClass.getConstructor(CharStream.class).newInstance(CharStreams.fromString(text));
        Parser parser = (Parser) parserClass.getConstructor(TokenStream.class).newInstance(new CommonTokenStream(lexer));
        for (Recognizer<?, ?> recognizer : List.<Recognizer<?, ?>>of(lexer, parser)) {
            recognizer.removeErrorListeners();
            recognizer.addErrorListener(new Bail());
        }
        try {
            return ((ParseTree) parserClass.getMethod("s").invoke(parser)).toStringTree(parser);
        } catch (InvocationTargetException error) {
            return error.getCause() instanceof EmptyStackException ? "crashed" : "rejected";
        }
    }

    static class Bail extends BaseErrorListener {
        @Override
        public void syntaxError(Recognizer<?, ?> own, Object symbol, int line, int column, String message, RecognitionException cause) {
            throw new IllegalArgumentException(message);
        }
    }
}
