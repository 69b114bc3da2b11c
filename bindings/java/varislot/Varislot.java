package varislot;

import com.sun.jna.Callback;
import com.sun.jna.Library;
import com.sun.jna.Native;
import com.sun.jna.Pointer;
import com.sun.jna.ptr.LongByReference;
import com.sun.jna.ptr.PointerByReference;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;

/** Calls libvarislot with the JSON requests of docs/schema. Several threads may use it at once. */
public final class Varislot {
    public static final int OK = 0;
    public static final int REJECTED = 1;
    public static final int BAD_INPUT = 2;
    public static final int CANCELLED = 3;
    public static final int INTERNAL_ERROR = 4;

    private static final int ABI_VERSION = 1;

    /** Called on the thread that runs the request. An exception in it cancels the run and is thrown again. */
    public interface Progress {
        /** Returns false to cancel. */
        boolean report(String stage, long done, long total);
    }

    /** How a request ended. */
    public static final class Reply {
        public final int status;
        /** One JSON object. */
        public final String result;
        /** The files of an in_memory request. */
        public final Map<String, byte[]> documents;

        private Reply(int status, String result, Map<String, byte[]> documents) {
            this.status = status;
            this.result = result;
            this.documents = Collections.unmodifiableMap(documents);
        }
    }

    interface NativeProgress extends Callback {
        int invoke(Pointer user, Pointer stage, long length, long done, long total);
    }

    interface Api extends Library {
        String varislot_status_text(int status);

        int varislot_job_new(int abiVersion, PointerByReference job);

        int varislot_job_add_document(Pointer job, byte[] name, long nameLength, byte[] data, long length);

        int varislot_job_set_progress(Pointer job, NativeProgress callback, Pointer user);

        int varislot_job_run(Pointer job, byte[] request, long length);

        int varislot_job_result(Pointer job, PointerByReference data, LongByReference length);

        int varislot_job_document_count(Pointer job, LongByReference count);

        int varislot_job_document(Pointer job, long index, PointerByReference name, LongByReference nameLength,
                PointerByReference data, LongByReference length);

        int varislot_job_free(Pointer job);
    }

    private final Api api;
    /** JNA holds callbacks weakly, so those of running jobs are kept here. */
    private final Map<Pointer, NativeProgress> callbacks = Collections.synchronizedMap(new LinkedHashMap<>());

    /** Loads the library from an absolute path, or by the name "varislot" from the library path. */
    public Varislot(String library) {
        api = Native.load(library, Api.class);
    }

    public Reply run(String request) {
        return run(request, Collections.emptyMap(), (stage, done, total) -> true);
    }

    /** The names of the documents can be used as paths in the request. */
    public Reply run(String request, Map<String, byte[]> documents, Progress progress) {
        PointerByReference handle = new PointerByReference();
        check(api.varislot_job_new(ABI_VERSION, handle));
        Pointer job = handle.getValue();
        AtomicReference<Throwable> thrown = new AtomicReference<>();
        callbacks.put(job, (user, stage, length, done, total) -> {
            try {
                return progress.report(text(stage.getByteArray(0, (int) length)), done, total) ? 0 : 1;
            } catch (RuntimeException | Error error) {
                thrown.compareAndSet(null, error);
                return 1;
            }
        });
        try {
            for (Map.Entry<String, byte[]> document : documents.entrySet()) {
                byte[] name = document.getKey().getBytes(StandardCharsets.UTF_8);
                check(api.varislot_job_add_document(job, name, name.length, document.getValue(), document.getValue().length));
            }
            check(api.varislot_job_set_progress(job, callbacks.get(job), null));
            byte[] bytes = request.getBytes(StandardCharsets.UTF_8);
            int status = api.varislot_job_run(job, bytes, bytes.length);
            if (thrown.get() instanceof Error) {
                throw (Error) thrown.get();
            } else if (thrown.get() != null) {
                throw (RuntimeException) thrown.get();
            }
            check(status > INTERNAL_ERROR ? status : OK);
            return reply(job, status);
        } finally {
            callbacks.remove(job);
            api.varislot_job_free(job);
        }
    }

    private Reply reply(Pointer job, int status) {
        PointerByReference name = new PointerByReference();
        PointerByReference data = new PointerByReference();
        LongByReference nameLength = new LongByReference();
        LongByReference length = new LongByReference();
        LongByReference count = new LongByReference();
        Map<String, byte[]> documents = new LinkedHashMap<>();
        check(api.varislot_job_document_count(job, count));
        for (long index = 0; index < count.getValue(); index++) {
            check(api.varislot_job_document(job, index, name, nameLength, data, length));
            documents.put(text(bytes(name, nameLength)), bytes(data, length));
        }
        check(api.varislot_job_result(job, data, length));
        return new Reply(status, text(bytes(data, length)), documents);
    }

    private void check(int status) {
        if (status != OK) {
            throw new IllegalStateException(api.varislot_status_text(status));
        }
    }

    private static byte[] bytes(PointerByReference data, LongByReference length) {
        return data.getValue().getByteArray(0, Math.toIntExact(length.getValue()));
    }

    private static String text(byte[] bytes) {
        return new String(bytes, StandardCharsets.UTF_8);
    }
}
