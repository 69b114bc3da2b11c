package varislot;

import java.io.File;
import java.nio.file.Path;
import java.util.Map;
import java.util.StringJoiner;

/** Writes requests. The jar has no dependencies, so that it fits into any host. */
final class Json {
    private Json() {
    }

    static String of(Object value) {
        if (value == null || value instanceof Boolean || value instanceof Number) {
            return String.valueOf(value);
        }
        if (value instanceof CharSequence || value instanceof Path || value instanceof File) {
            return quoted(value.toString());
        }
        if (value instanceof Map) {
            StringJoiner members = new StringJoiner(",", "{", "}");
            ((Map<?, ?>) value).forEach((name, member) -> members.add(quoted(name.toString()) + ":" + of(member)));
            return members.toString();
        }
        if (value instanceof Iterable) {
            StringJoiner elements = new StringJoiner(",", "[", "]");
            ((Iterable<?>) value).forEach(element -> elements.add(of(element)));
            return elements.toString();
        }
        throw new IllegalArgumentException("a request cannot hold a " + value.getClass().getName());
    }

    private static String quoted(String text) {
        StringBuilder quoted = new StringBuilder("\"");
        for (char character : text.toCharArray()) {
            if (character == '"' || character == '\\') {
                quoted.append('\\').append(character);
            } else if (character < ' ') {
                quoted.append(String.format("\\u%04x", (int) character));
            } else {
                quoted.append(character);
            }
        }
        return quoted.append('"').toString();
    }
}
