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

/** Reaches the library through JNA, which finds one by its name and serves platforms for which the jar has no bridge. */
final class JnaBinding implements Binding {
    private static final int ABI_VERSION = 1;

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

    private JnaBinding(String library) {
        api = Native.load(library, Api.class);
    }

    /** Callers do not name this class as a type, so that they load without JNA. */
    static Binding of(String library) {
        return new JnaBinding(library);
    }

    @Override
    public Varislot.Reply run(byte[] request, Map<String, byte[]> documents, Watcher watcher) {
        PointerByReference handle = new PointerByReference();
        check(api.varislot_job_new(ABI_VERSION, handle));
        Pointer job = handle.getValue();
        callbacks.put(job, (user, stage, length, done, total) ->
                watcher.mayGoOn(stage.getByteArray(0, (int) length), done, total) ? 0 : 1);
        try {
            for (Map.Entry<String, byte[]> document : documents.entrySet()) {
                byte[] name = document.getKey().getBytes(StandardCharsets.UTF_8);
                check(api.varislot_job_add_document(job, name, name.length, document.getValue(), document.getValue().length));
            }
            check(api.varislot_job_set_progress(job, callbacks.get(job), null));
            int status = api.varislot_job_run(job, request, request.length);
            check(status > Varislot.INTERNAL_ERROR ? status : Varislot.OK);
            return reply(job, status);
        } finally {
            callbacks.remove(job);
            api.varislot_job_free(job);
        }
    }

    private Varislot.Reply reply(Pointer job, int status) {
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
        return new Varislot.Reply(status, text(bytes(data, length)), documents);
    }

    private void check(int status) {
        if (status != Varislot.OK) {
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
