package varislot;

import java.util.List;
import java.util.Map;

/** How a {@link Request} ended, as docs/schema/result.json describes it. What a command does not give is null or empty. */
public final class Result {
    /** One of the constants of {@link Varislot}. */
    public final int status;
    /** The highest slot id in use. */
    public final Integer slots;
    public final Integer staticSlots;
    public final Integer lowerBound;
    public final String proof;
    public final List<Change> moved;
    /** The ECUs that a diff affects. */
    public final List<String> regenerate;
    public final List<String> written;
    public final List<Diagnostic> diagnostics;
    public final List<Diagnostic> violations;
    /** The result for people. */
    public final String text;
    /** The diagnostics for people. */
    public final String messages;
    /** The files of a request that is {@link Request#inMemory}. */
    public final Map<String, byte[]> documents;
    /** The whole result as maps, lists, strings, numbers and booleans. */
    public final Map<String, Object> fields;

    Result(Varislot.Reply reply) {
        status = reply.status;
        documents = reply.documents;
        fields = JsonReader.read(reply.result);

        Fields result = new Fields(fields);
        slots = result.number("slots");
        staticSlots = result.number("static_slots");
        lowerBound = result.number("lower_bound");
        proof = result.text("proof");
        moved = result.objects("moved", Change::new);
        regenerate = result.texts("regenerate");
        written = result.texts("written");
        diagnostics = result.objects("diagnostics", Diagnostic::new);
        violations = result.objects("violations", Diagnostic::new);
        text = result.text("text");
        messages = result.text("messages");
    }

    public boolean isOk() {
        return status == Varislot.OK;
    }

    /** Returns this result if it is OK, and else throws an IllegalStateException with the messages. */
    public Result orThrow() {
        if (!isOk()) {
            throw new IllegalStateException(messages.trim());
        }
        return this;
    }

    /** A finding about the input or the run. */
    public static final class Diagnostic {
        /** error, violation, warning or note. */
        public final String severity;
        public final String code;
        public final String message;
        public final String file;
        /** 0 if none applies. */
        public final int line;
        /** AUTOSAR path, FIBEX id or item name. */
        public final String path;

        private Diagnostic(Fields fields) {
            severity = fields.text("severity");
            code = fields.text("code");
            message = fields.text("message");
            file = fields.text("file");
            line = fields.number("line");
            path = fields.text("path");
        }
    }

    /** An item that has another position than before. */
    public static final class Change {
        public final String name;
        public final String path;
        public final String sender;
        public final List<String> variants;
        public final Position before;
        public final Position after;
        public final String reason;

        private Change(Fields fields) {
            name = fields.text("name");
            path = fields.text("path");
            sender = fields.text("sender");
            variants = fields.texts("variants");
            before = fields.object("from", Position::new);
            after = fields.object("to", Position::new);
            reason = fields.text("reason");
        }
    }

    /** Where an item is sent. */
    public static final class Position {
        public final String channel;
        public final int slot;
        public final int baseCycle;
        /** Null if the cycles are not one class. */
        public final Integer repetition;
        public final int bitOffset;

        private Position(Fields fields) {
            channel = fields.text("channel");
            slot = fields.number("slot");
            baseCycle = fields.number("base_cycle");
            repetition = fields.number("repetition");
            bitOffset = fields.number("bit_offset");
        }
    }
}
