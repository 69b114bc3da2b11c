package varislot;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/** One object of a result. A field that is missing is null or empty. */
final class Fields {
    private final Map<?, ?> members;

    Fields(Map<?, ?> members) {
        this.members = members;
    }

    String text(String name) {
        return (String) members.get(name);
    }

    Integer number(String name) {
        Number number = (Number) members.get(name);
        return number == null ? null : Integer.valueOf(number.intValue());
    }

    <T> T object(String name, Function<Fields, T> convert) {
        Map<?, ?> object = (Map<?, ?>) members.get(name);
        return object == null ? null : convert.apply(new Fields(object));
    }

    List<String> texts(String name) {
        return list(name, String.class::cast);
    }

    <T> List<T> objects(String name, Function<Fields, T> convert) {
        return list(name, element -> convert.apply(new Fields((Map<?, ?>) element)));
    }

    private <T> List<T> list(String name, Function<Object, T> convert) {
        List<T> converted = new ArrayList<>();
        List<?> elements = (List<?>) members.get(name);
        if (elements != null) {
            elements.forEach(element -> converted.add(convert.apply(element)));
        }
        return Collections.unmodifiableList(converted);
    }
}
