package varislot;

import java.util.Map;

/** A way to the C ABI of one loaded library. */
interface Binding {
    Varislot.Reply run(byte[] request, Map<String, byte[]> documents, Watcher watcher);
}
