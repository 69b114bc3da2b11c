import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Collections;
import java.util.Map;
import java.util.stream.IntStream;
import varislot.Varislot;

/** A Java host: Host LIBRARY EXAMPLE.arxml, with assertions enabled. */
public final class Host {
    private Host() {
    }

    public static void main(String[] arguments) throws Exception {
        Varislot varislot = new Varislot(arguments[0]);
        String name = "Gr\u00f6\u00dfe.arxml";
        Map<String, byte[]> documents = Collections.singletonMap(name, Files.readAllBytes(Paths.get(arguments[1])));
        String request = "{\"command\": \"schedule\", \"in_memory\": true, \"inputs\": [\"" + name + "\"]}";

        IntStream.range(0, 4).parallel().forEach(index -> {
            Varislot.Reply reply = varislot.run(request, documents, (stage, done, total) -> true);
            assert reply.status == Varislot.OK && reply.result.contains("\"slots\":5") : reply.result;
            assert reply.documents.get(name).length > documents.get(name).length;
        });
        assert varislot.run(request, documents, (stage, done, total) -> false).status == Varislot.CANCELLED;
        assert varislot.run("{}").status == Varislot.BAD_INPUT;
        try {
            varislot.run(request, documents, (stage, done, total) -> {
                throw new UnsupportedOperationException();
            });
        } catch (UnsupportedOperationException expected) {
            System.out.println("done");
        }
    }
}
