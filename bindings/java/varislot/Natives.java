package varislot;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.TimeUnit;

/**
 * The native files in the jar. Each class loader unpacks a copy of its own, because the JVM gives a library file to
 * one loader only, and a bundle gets a new loader with every update.
 */
final class Natives {
    private static final String FOLDER_PREFIX = "varislot-natives-";
    private static final String BRIDGE = System.mapLibraryName("varislot_jni");
    private static final String LIBRARY = System.mapLibraryName("varislot");
    /** By this age a folder's files have been loaded, if they ever will be. */
    private static final long SETTLED_MILLISECONDS = TimeUnit.HOURS.toMillis(1);

    private static boolean hasBridge;
    private static Binding carried;

    private Natives() {
    }

    static boolean isWindows() {
        return System.getProperty("os.name").startsWith("Windows");
    }

    static boolean areCarried() {
        return Natives.class.getResource(resource(BRIDGE)) != null;
    }

    /** The library in the jar. */
    static synchronized Binding carried() {
        if (carried == null) {
            File file = unpack(LIBRARY);
            try {
                carried = at(file);
            } finally {
                remove(file.getParentFile());
            }
        }
        return carried;
    }

    /** A library elsewhere, through the bridge in the jar. */
    static synchronized Binding at(File library) {
        if (!hasBridge) {
            File file = unpack(BRIDGE);
            try {
                System.load(file.getPath());
            } finally {
                remove(file.getParentFile());
            }
            hasBridge = true;
        }
        return new JniBinding(library, isWindows());
    }

    private static String platform() {
        String system = isWindows() ? "windows" : System.getProperty("os.name").toLowerCase(Locale.ROOT);
        return system + "-" + System.getProperty("os.arch").replace("amd64", "x86_64");
    }

    private static String resource(String name) {
        return "/native/" + platform() + "/" + name;
    }

    /** Copies a file into a new temporary folder. */
    private static File unpack(String name) {
        try (InputStream content = Natives.class.getResourceAsStream(resource(name))) {
            if (content == null) {
                throw new UnsatisfiedLinkError("this jar carries no " + name + " for " + platform());
            }
            Path folder = Files.createTempDirectory(FOLDER_PREFIX).toAbsolutePath();
            if (isWindows()) {
                removeEarlierFolders(folder.getParent().toFile());
            }
            Files.copy(content, folder.resolve(name));
            return folder.resolve(name).toFile();
        } catch (IOException error) {
            UnsatisfiedLinkError failure = new UnsatisfiedLinkError("cannot unpack " + name + " into java.io.tmpdir");
            failure.initCause(error);
            throw failure;
        }
    }

    /** Windows deletes no library that is loaded, so that is left to a later process. */
    private static void removeEarlierFolders(File temporary) {
        long settled = System.currentTimeMillis() - SETTLED_MILLISECONDS;
        File[] folders = temporary.listFiles((parent, name) -> name.startsWith(FOLDER_PREFIX));
        for (File folder : folders == null ? new File[0] : folders) {
            if (folder.lastModified() < settled) {
                remove(folder);
            }
        }
    }

    private static void remove(File folder) {
        new File(folder, BRIDGE).delete();
        new File(folder, LIBRARY).delete();
        folder.delete();
    }
}
