import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import varislot.Request;
import varislot.Result;
import varislot.Varislot;

/** A Java host with the library in the jar and no JSON: TypedHost EXAMPLE.toml OUTPUT, with assertions enabled. */
public final class TypedHost {
    private static final Varislot VARISLOT = new Varislot();

    private TypedHost() {
    }

    public static void main(String[] arguments) throws IOException {
        Path settings = Paths.get(arguments[0]);
        Path example = settings.resolveSibling("system.arxml");
        File output = new File(arguments[1]);

        schedule(settings, output);
        inspect(example, output);
        keepAwkwardNames(example);
        passExceptionsOn(example);
        refuseWhatIsNoLibrary(example);
        System.out.println("done");
    }

    private static void schedule(Path settings, File output) {
        Result result = VARISLOT.run(Request.schedule().config(settings).output(output).threads(2)).orThrow();
        assert result.slots == 5 && result.lowerBound == 5 && result.proof.equals("optimal") : result.text;
        assert result.written.equals(Collections.singletonList(new File(output, "system.arxml").getPath()));

        Result.Change move = result.moved.get(0);
        assert move.name.equals("TrailerStability") && move.before.bitOffset == 32 && move.after.baseCycle == 1;
    }

    private static void inspect(Path example, File output) {
        Result check = VARISLOT.run(Request.check(example));
        assert check.status == Varislot.REJECTED && check.violations.get(0).line > 0 : check.messages;
        assert VARISLOT.run(Request.check(Arrays.asList(output)).strict()).isOk();
        assert VARISLOT.run(Request.diff(example, output)).regenerate.contains("Brake");
        assert VARISLOT.run(Request.export("fibex", output).fibexVersion("4.1").inMemory()).documents.size() == 3;

        Map<?, ?> point = (Map<?, ?>) VARISLOT.run(Request.explore(output)).fields.get("recommended");
        assert point.get("fits").equals(true) && point.get("share") instanceof Double && point.get("slots") instanceof Long;
        try {
            VARISLOT.run(Request.check().variant("Base", "missing")).orThrow();
            throw new AssertionError("a missing input must fail");
        } catch (IllegalStateException expected) {
            assert expected.getMessage().contains("cannot read");
        }
    }

    private static void keepAwkwardNames(Path example) throws IOException {
        String name = "\"Gr\u00f6\u00dfe\"\t\u0001\ud83d\ude97.arxml";
        Request request = Request.schedule(name).document(name, Files.readAllBytes(example)).inMemory();
        Result result = VARISLOT.run(request.strategy(Request.Strategy.PAPER).released("Base")).orThrow();
        assert result.documents.containsKey(name) && result.written.get(0).equals(name) : result.written;
    }

    private static void passExceptionsOn(Path example) {
        for (Throwable thrown : Arrays.asList(new IOException(), new IllegalArgumentException(), new LinkageError())) {
            Throwable caught = null;
            try {
                VARISLOT.run(Request.schedule(example).output("cancelled"), (stage, done, total) -> raise(thrown));
            } catch (Throwable any) {
                caught = any;
            }
            assert caught == thrown && !new File("cancelled").exists() : caught;
        }
    }

    private static void refuseWhatIsNoLibrary(Path example) {
        try {
            new Varislot(example.toAbsolutePath().toString());
            throw new AssertionError("an ARXML file is no library");
        } catch (UnsatisfiedLinkError expected) {
            assert expected.getMessage().contains("system.arxml");
        }
    }

    @SuppressWarnings("unchecked")
    private static <Undeclared extends Throwable> boolean raise(Throwable thrown) throws Undeclared {
        throw (Undeclared) thrown;
    }
}
