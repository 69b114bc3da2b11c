import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collections;
import java.util.ServiceLoader;
import java.util.concurrent.CountDownLatch;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import org.osgi.framework.Bundle;
import org.osgi.framework.BundleException;
import org.osgi.framework.Constants;
import org.osgi.framework.launch.Framework;
import org.osgi.framework.launch.FrameworkFactory;
import org.osgi.framework.wiring.FrameworkWiring;

/** Takes the bundle through its life, and has another bundle schedule at each stage: EquinoxHost JAR EXAMPLE.toml. */
public final class EquinoxHost {
    private EquinoxHost() {
    }

    public static void main(String[] arguments) throws Exception {
        System.setProperty("settings", arguments[1]);
        FrameworkFactory factory = ServiceLoader.load(FrameworkFactory.class).iterator().next();
        Framework framework = factory.newFramework(Collections.singletonMap(Constants.FRAMEWORK_STORAGE, "storage"));
        framework.start();
        try {
            live(framework, new File(arguments[0]).toURI().toString());
        } finally {
            framework.stop();
            framework.waitForStop(0);
        }
        System.out.println("done");
    }

    private static void live(Framework framework, String jar) throws Exception {
        Bundle varislot = framework.getBundleContext().installBundle(jar);
        Bundle consumer = framework.getBundleContext().installBundle("consumer", consumerBundle());
        varislot.start();
        schedule(consumer, "out-started");

        varislot.stop();
        varislot.start();
        schedule(consumer, "out-restarted");

        // The old class is still in use, so its native files are still loaded.
        Class<?> old = consumer.loadClass("varislot.Varislot");
        varislot.stop();
        varislot.update();
        refresh(framework);
        varislot.start();
        schedule(consumer, "out-updated");
        assert consumer.loadClass("varislot.Varislot") != old;

        varislot.uninstall();
        refresh(framework);
        System.gc();
        framework.getBundleContext().installBundle(jar);
        schedule(consumer, "out-reinstalled");
    }

    private static void schedule(Bundle consumer, String output) throws BundleException {
        System.setProperty("output", output);
        consumer.start();
        consumer.stop();
    }

    private static void refresh(Framework framework) throws InterruptedException {
        CountDownLatch refreshed = new CountDownLatch(1);
        framework.adapt(FrameworkWiring.class).refreshBundles(null, event -> refreshed.countDown());
        refreshed.await();
    }

    private static InputStream consumerBundle() throws IOException {
        Manifest manifest = new Manifest();
        Attributes headers = manifest.getMainAttributes();
        headers.put(Attributes.Name.MANIFEST_VERSION, "1.0");
        headers.putValue(Constants.BUNDLE_MANIFESTVERSION, "2");
        headers.putValue(Constants.BUNDLE_SYMBOLICNAME, "consumer");
        headers.putValue(Constants.BUNDLE_ACTIVATOR, "consumer.Activator");
        headers.putValue(Constants.IMPORT_PACKAGE, "org.osgi.framework,varislot");

        String name = "consumer/Activator.class";
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (JarOutputStream jar = new JarOutputStream(bytes, manifest);
                InputStream activator = ClassLoader.getSystemResourceAsStream(name)) {
            jar.putNextEntry(new JarEntry(name));
            for (int next = activator.read(); next >= 0; next = activator.read()) {
                jar.write(next);
            }
        }
        return new ByteArrayInputStream(bytes.toByteArray());
    }
}
