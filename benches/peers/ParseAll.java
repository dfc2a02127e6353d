import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.antlr.v4.runtime.BailErrorStrategy;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.atn.PredictionMode;
import org.antlr.v4.runtime.misc.ParseCancellationException;

/**
 * Builds the tree of each file, and fails if one has an error. The first argument is "plain" for the parser as it is
 * generated, or "tuned" for all cores and the two stages that ANTLR's manual recommends.
 */
public class ParseAll {
    public static void main(String[] arguments) {
        boolean isTuned = arguments[0].equals("tuned");
        Stream<String> files = Arrays.stream(arguments, 1, arguments.length);
        long rejected = (isTuned ? files.parallel() : files).filter(file -> !parses(file, isTuned)).count();
        System.exit(rejected == 0 ? 0 : 1);
    }

    static boolean parses(String file, boolean triesSll) {
        return (triesSll && parses(file, PredictionMode.SLL)) || parses(file, PredictionMode.LL);
    }

    static boolean parses(String file, PredictionMode mode) {
        try {
            JavaParser parser = new JavaParser(new CommonTokenStream(new JavaLexer(CharStreams.fromPath(Path.of(file)))));
            parser.removeErrorListeners();
            parser.setErrorHandler(new BailErrorStrategy());
            parser.getInterpreter().setPredictionMode(mode);
            return parser.compilationUnit() != null;
        } catch (ParseCancellationException | java.io.IOException failure) {
            return false;
        }
    }
}
