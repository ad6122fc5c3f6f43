package cfgprob.agent.bytecode;

import java.util.List;

/** Writes one line of JSON, in ASCII, and puts in the commas. */
final class Json {
    private final StringBuilder text = new StringBuilder();

    Json open(char bracket) {
        separate().append(bracket);
        return this;
    }

    Json close(char bracket) {
        text.append(bracket);
        return this;
    }

    Json key(String name) {
        separate().append('"').append(name).append("\":");
        return this;
    }

    Json value(long number) {
        separate().append(number);
        return this;
    }

    Json value(String string) {
        separate().append('"');
        for (int index = 0; index < string.length(); index++) {
            char letter = string.charAt(index);
            if (letter < ' ' || letter > '~' || letter == '"' || letter == '\\') {
                String digits = Integer.toHexString(letter);
                text.append("\\u0000", 0, 6 - digits.length()).append(digits);
            } else {
                text.append(letter);
            }
        }
        text.append('"');
        return this;
    }

    /** Writes a number that stands for a counter or the like, unless it is {@link Step#NONE}. */
    Json optional(String name, int number) {
        return number == Step.NONE ? this : key(name).value(number);
    }

    /** Writes a list of numbers or of strings, unless it is empty. */
    Json optional(String name, List<?> values) {
        if (values.isEmpty()) {
            return this;
        }
        key(name).open('[');
        for (Object each : values) {
            if (each instanceof String) {
                value((String) each);
            } else {
                value((Integer) each);
            }
        }
        return close(']');
    }

    /** Writes a flag, unless it is false. */
    Json optional(String name, boolean flag) {
        if (flag) {
            key(name).text.append("true");
        }
        return this;
    }

    private StringBuilder separate() {
        if (text.length() > 0 && "{[:".indexOf(text.charAt(text.length() - 1)) < 0) {
            text.append(',');
        }
        return text;
    }

    @Override
    public String toString() {
        return text.toString();
    }
}
