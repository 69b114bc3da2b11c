package consumer;

import org.osgi.framework.BundleActivator;
import org.osgi.framework.BundleContext;
import varislot.Request;
import varislot.Varislot;

/** A plug-in of a tool. Whenever it starts, it schedules what two system properties name. */
public final class Activator implements BundleActivator {
    @Override
    public void start(BundleContext context) {
        Request request = Request.schedule().config(System.getProperty("settings")).output(System.getProperty("output"));
        new Varislot().run(request).orThrow();
    }

    @Override
    public void stop(BundleContext context) {
    }
}
