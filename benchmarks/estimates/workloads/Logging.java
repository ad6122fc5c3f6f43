import java.io.*;
import java.nio.file.*;
import org.slf4j.*;

class Logging {
    public static void main(String[] args) throws Exception {
        var file = Inputs.scratch().resolve("logback.xml");
        Files.writeString(file, """
            <configuration><property name="folder" value="FOLDER"/>
              <appender name="file" class="ch.qos.logback.core.rolling.RollingFileAppender"><file>${folder}/app.log</file>
                <rollingPolicy class="ch.qos.logback.core.rolling.SizeAndTimeBasedRollingPolicy">
                  <fileNamePattern>${folder}/app-%d{yyyy-MM-dd}.%i.gz</fileNamePattern><maxFileSize>100KB</maxFileSize><maxHistory>3</maxHistory></rollingPolicy>
                <encoder><pattern>%d{HH:mm:ss.SSS} [%thread] %-5level %logger{30} %X{file:-none} - %msg%n</pattern></encoder></appender>
              <appender name="console" class="ch.qos.logback.core.ConsoleAppender">
                <filter class="ch.qos.logback.classic.filter.ThresholdFilter"><level>WARN</level></filter>
                <encoder><pattern>%highlight(%level) %file:%line %msg%n%ex{3}</pattern></encoder></appender>
              <appender name="later" class="ch.qos.logback.classic.AsyncAppender"><appender-ref ref="file"/></appender>
              <logger name="org.commonmark.internal" level="DEBUG"/>
              <root level="${level:-INFO}"><appender-ref ref="later"/><appender-ref ref="console"/></root>
            </configuration>""".replace("FOLDER", file.getParent().toString()));
        System.setProperty("logback.configurationFile", file.toString());
        for (var it : Inputs.summaries(200)) {
            var log = LoggerFactory.getLogger(it.getName());
            MDC.put("file", it.getName());
            it.getImports().forEach(name -> log.info("imports {}", name));
            it.getWords().forEach((word, n) -> log.debug("{} occurs {} times", word, n));
            if (it.getLength() > 20000) log.error("too long", new IOException(it.getName(), new IllegalStateException()));
            MDC.remove("file");
        }
        ((ch.qos.logback.classic.LoggerContext) LoggerFactory.getILoggerFactory()).stop();
    }
}
