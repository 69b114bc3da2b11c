package varislot;

import java.io.File;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.Map;

/** Calls libvarislot, with a typed {@link Request} or with the JSON of docs/schema. Several threads may use it at once. */
public final class Varislot {
    public static final int OK = 0;
    public static final int REJECTED = 1;
    public static final int BAD_INPUT = 2;
    public static final int CANCELLED = 3;
    public static final int INTERNAL_ERROR = 4;

    /**
     * Called on the thread that runs the request. An exception in it, checked or not, cancels the run and is thrown
     * again as it is.
     */
    public interface Progress {
        /** Returns false to cancel. */
        boolean report(String stage, long done, long total);
    }

    /** How a JSON request ended. */
    public static final class Reply {
        public final int status;
        /** One JSON object. */
        public final String result;
        /** The files of an in_memory request. */
        public final Map<String, byte[]> documents;

        Reply(int status, String result, Map<String, byte[]> documents) {
            this.status = status;
            this.result = result;
            this.documents = Collections.unmodifiableMap(documents);
        }
    }

    private static final Progress GO_ON = (stage, done, total) -> true;

    private final Binding binding;

    /** Loads the library that this jar carries for the platform. */
    public Varislot() {
        binding = Natives.carried();
    }

    /**
     * Loads the library from an absolute path, or by the name "varislot" from the library path. JNA is needed for a
     * name, and on a platform for which this jar carries nothing.
     */
    public Varislot(String library) {
        File file = new File(library);
        binding = file.isAbsolute() && Natives.areCarried() ? Natives.at(file) : JnaBinding.of(library);
    }

    public Result run(Request request) {
        return run(request, GO_ON);
    }

    public Result run(Request request, Progress progress) {
        return new Result(run(request.toJson(), request.documents(), progress));
    }

    public Reply run(String request) {
        return run(request, Collections.emptyMap(), GO_ON);
    }

    /** The names of the documents can be used as paths in the request. */
    public Reply run(String request, Map<String, byte[]> documents, Progress progress) {
        Watcher watcher = new Watcher(progress);
        Reply reply = binding.run(request.getBytes(StandardCharsets.UTF_8), documents, watcher);
        watcher.rethrow();
        return reply;
    }
}
