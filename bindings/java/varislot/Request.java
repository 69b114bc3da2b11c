package varislot;

import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * Builds a request. Each method means what the command line's flag of that name does, changes this request and returns
 * it. A path is a CharSequence, a File or a Path; where several are taken, so is a collection of them.
 */
public final class Request {
    /** PAPER is the published algorithm. */
    public enum Strategy { BEST, PAPER }

    /** Whether items are packed bit by bit or in PDUs. */
    public enum Layout { BIT, PDU }

    private final Map<String, Object> fields = new LinkedHashMap<>();
    private final Map<String, byte[]> documents = new LinkedHashMap<>();

    private Request(String command) {
        fields.put("command", command);
    }

    /** Needs one of output, inPlace, dryRun and inMemory. */
    public static Request schedule(Object... inputs) {
        return new Request("schedule").inputs(inputs);
    }

    public static Request check(Object... inputs) {
        return new Request("check").inputs(inputs);
    }

    /** The format is a value of the flag --to, such as "fibex". */
    public static Request export(String format, Object... inputs) {
        return new Request("export").set("to", format).inputs(inputs);
    }

    public static Request diff(Object old, Object current) {
        return new Request("diff").inputs(old, current);
    }

    public static Request report(Object... inputs) {
        return new Request("report").inputs(inputs);
    }

    public static Request explore(Object... inputs) {
        return new Request("explore").inputs(inputs);
    }

    public static Request generate(String set, long seed) {
        return new Request("generate").set("set", set).set("seed", seed);
    }

    public Request inputs(Object... paths) {
        return add("inputs", paths(paths));
    }

    /** Adds the files or folders of one variant. */
    public Request variant(String name, Object... paths) {
        for (String path : paths(paths)) {
            Map<String, String> variant = new LinkedHashMap<>();
            variant.put("name", name);
            variant.put("path", path);
            add("variants", Collections.singletonList(variant));
        }
        return this;
    }

    public Request variantFolders() {
        return set("variant_folders", true);
    }

    public Request baselines(Object... paths) {
        return add("baselines", paths(paths));
    }

    public Request released(String... variants) {
        return add("released", Arrays.asList(variants));
    }

    public Request cluster(String name) {
        return set("cluster", name);
    }

    /** The settings file. */
    public Request config(Object path) {
        return set("config", path(path));
    }

    /** Adds a file in memory, whose name can then be used as a path. */
    public Request document(String name, byte[] content) {
        documents.put(name, content);
        return this;
    }

    /** A folder, or the page of report and explore. */
    public Request output(Object path) {
        return set("output", path(path));
    }

    public Request inPlace() {
        return set("in_place", true);
    }

    public Request dryRun() {
        return set("dry_run", true);
    }

    /** Hands the files back in {@link Result#documents}, and saves nothing. */
    public Request inMemory() {
        return set("in_memory", true);
    }

    /** Also writes an HTML page about the schedule. */
    public Request reportTo(Object path) {
        return set("report", path(path));
    }

    public Request depfile(Object path) {
        return set("depfile", path(path));
    }

    public Request fresh() {
        return set("fresh", true);
    }

    public Request strategy(Strategy strategy) {
        return set("strategy", strategy.name().toLowerCase(Locale.ROOT));
    }

    public Request layout(Layout layout) {
        return set("layout", layout.name().toLowerCase(Locale.ROOT));
    }

    public Request effort(int effort) {
        return set("effort", effort);
    }

    public Request maxExtraMoves(int moves) {
        return set("max_extra_moves", moves);
    }

    /** The highest slot id that may be spent on avoiding later moves. */
    public Request slotBudget(int slot) {
        return set("slot_budget", slot);
    }

    /** A share of the lower bound, such as "115%", or "all". */
    public Request slotBudget(String budget) {
        return set("slot_budget", budget);
    }

    /** FlexRay 3.0 only: lets ECUs own different cycles of one slot. */
    public Request shareSlots() {
        return set("share_slots", true);
    }

    public Request timeLimit(double seconds) {
        return set("time_limit", seconds);
    }

    public Request threads(int count) {
        return set("threads", count);
    }

    public Request strict() {
        return set("strict", true);
    }

    /** "3.1" or "4.1". */
    public Request fibexVersion(String version) {
        return set("fibex_version", version);
    }

    public Request anonymise() {
        return set("anonymise", true);
    }

    public Request markdown() {
        return set("markdown", true);
    }

    /** Sets any field of docs/schema/request.json, such as the sizes for generate. */
    public Request set(String field, Object value) {
        fields.put(field, value);
        return this;
    }

    String toJson() {
        return Json.of(fields);
    }

    Map<String, byte[]> documents() {
        return documents;
    }

    private Request add(String field, List<?> more) {
        List<Object> all = new ArrayList<>((List<?>) fields.getOrDefault(field, Collections.emptyList()));
        all.addAll(more);
        return set(field, all);
    }

    private static List<String> paths(Object[] given) {
        List<String> paths = new ArrayList<>();
        for (Object each : given) {
            if (each instanceof Collection) {
                paths.addAll(paths(((Collection<?>) each).toArray()));
            } else {
                paths.add(path(each));
            }
        }
        return paths;
    }

    private static String path(Object path) {
        if (path instanceof CharSequence || path instanceof File || path instanceof Path) {
            return path.toString();
        }
        throw new IllegalArgumentException("not a path: " + path);
    }
}
