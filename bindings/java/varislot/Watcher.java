package varislot;

import java.lang.reflect.Proxy;
import java.lang.reflect.UndeclaredThrowableException;
import java.nio.charset.StandardCharsets;

/** Passes one run's progress on, and keeps what the host throws until the native code has returned. */
final class Watcher {
    private final Varislot.Progress progress;
    private Throwable thrown;

    Watcher(Varislot.Progress progress) {
        this.progress = progress;
    }

    /** bridge.c calls this by its name. */
    boolean mayGoOn(byte[] stage, long done, long total) {
        if (thrown != null) {
            return false;
        }
        try {
            return progress.report(new String(stage, StandardCharsets.UTF_8), done, total);
        } catch (Throwable any) {
            thrown = unwrapped(any);
            return false;
        }
    }

    /** Groovy turns a closure into a proxy, which wraps checked exceptions. */
    private Throwable unwrapped(Throwable caught) {
        boolean isWrapper = caught instanceof UndeclaredThrowableException && caught.getCause() != null;
        return isWrapper && Proxy.isProxyClass(progress.getClass()) ? caught.getCause() : caught;
    }

    /** Groovy and Kotlin throw checked exceptions without declaring them, and catch them likewise. */
    @SuppressWarnings("unchecked")
    <Undeclared extends Throwable> void rethrow() throws Undeclared {
        if (thrown != null) {
            throw (Undeclared) thrown;
        }
    }
}
