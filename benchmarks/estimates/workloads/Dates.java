import java.util.*;
import org.joda.time.*;
import org.joda.time.format.*;

class Dates {
    public static void main(String[] args) throws Exception {
        var zones = List.copyOf(DateTimeZone.getAvailableIDs());
        var format = DateTimeFormat.forPattern("EEE, d MMM yyyy HH:mm:ss Z").withLocale(Locale.US);
        var last = new DateTime(2020, 1, 1, 0, 0, DateTimeZone.UTC);
        for (var line : Inputs.lines(20)) {
            var next = last.plusHours(line.length()).plusSeconds(line.hashCode() % 999).withZone(DateTimeZone.forID(zones.get(line.length() * 5 % zones.size())));
            format.parseDateTime(format.print(next));
            DateTime.parse(next.toString()).dayOfMonth().withMaximumValue().getWeekOfWeekyear();
            var day = LocalDate.parse(next.toLocalDate().minusMonths(line.length()).toString());
            Days.daysBetween(day, next.toLocalDate()).getDays();
            var period = new Period(day.toDateTimeAtStartOfDay(), next).normalizedStandard();
            PeriodFormat.getDefault().print(Period.parse(period.toString()));
            new Interval(next, Duration.standardDays(2)).overlaps(day.toInterval());
            last = next;
        }
    }
}
