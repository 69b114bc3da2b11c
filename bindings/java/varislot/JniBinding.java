package varislot;

import java.io.File;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** Reaches the library through bridge.c, which the jar carries. */
final class JniBinding implements Binding {
    private final long library;

    /** The bridge must be loaded. */
    JniBinding(File file, boolean isWindows) {
        Charset ofPaths = isWindows
                ? StandardCharsets.UTF_16LE
                : Charset.forName(System.getProperty("sun.jnu.encoding", "UTF-8"));
        try {
            library = open((file + "\0").getBytes(ofPaths));
        } catch (UnsatisfiedLinkError error) {
            throw new UnsatisfiedLinkError("cannot load " + file + ": " + error.getMessage());
        }
    }

    @Override
    public Varislot.Reply run(byte[] request, Map<String, byte[]> documents, Watcher watcher) {
        long job = newJob(library);
        try {
            for (Map.Entry<String, byte[]> document : documents.entrySet()) {
                byte[] name = document.getKey().getBytes(StandardCharsets.UTF_8);
                addDocument(library, job, name, Objects.requireNonNull(document.getValue(), document.getKey()));
            }
            int status = runJob(library, job, request, watcher);
            return new Varislot.Reply(status, new String(result(library, job), StandardCharsets.UTF_8), documents(job));
        } finally {
            freeJob(library, job);
        }
    }

    private Map<String, byte[]> documents(long job) {
        Map<String, byte[]> documents = new LinkedHashMap<>();
        long count = documentCount(library, job);
        for (long index = 0; index < count; index++) {
            String name = new String(documentName(library, job, index), StandardCharsets.UTF_8);
            documents.put(name, documentContent(library, job, index));
        }
        return documents;
    }

    private static native long open(byte[] path);

    private static native long newJob(long library);

    private static native void addDocument(long library, long job, byte[] name, byte[] content);

    private static native int runJob(long library, long job, byte[] request, Watcher watcher);

    private static native byte[] result(long library, long job);

    private static native long documentCount(long library, long job);

    private static native byte[] documentName(long library, long job, long index);

    private static native byte[] documentContent(long library, long job, long index);

    private static native void freeJob(long library, long job);
}
