package cfgprob.agent;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;

/** The well-known libraries, which are not counted unless include= names them. This only saves time and memory. */
final class Libraries {
    private static final Set<String> PACKAGES = new HashSet<>(Arrays.asList((""
            + "akka android antlr brave clojure cats dagger feign freemarker graphql groovy groovyjarjarantlr4 "
            + "groovyjarjarasm jakarta java javassist javax jdk joptsimple junit kafka kotlin kotlinx liquibase lombok "
            + "okhttp3 okio oracle picocli play reactor retrofit2 rx scala sun worker zipkin2 zio "
            + "ch/qos com/amazonaws com/azure com/codahale com/ctc com/datadog com/datastax com/esotericsoftware "
            + "com/fasterxml com/github/benmanes com/github/dockerjava com/github/luben com/google com/hazelcast "
            + "com/ibm/db2 com/ibm/icu com/intellij com/jayway com/lmax com/microsoft/sqlserver com/mongodb com/mysql "
            + "com/netflix com/newrelic com/nimbusds com/querydsl com/rabbitmq com/squareup com/sun com/thoughtworks "
            + "com/tngtech com/typesafe com/zaxxer datadog/trace io/confluent io/dropwizard io/github/classgraph "
            + "io/github/resilience4j io/grpc io/helidon io/jsonwebtoken io/lettuce io/micrometer io/micronaut "
            + "io/netty io/opentelemetry io/prometheus io/quarkus io/r2dbc io/reactivex io/restassured io/sentry "
            + "io/smallrye io/swagger io/undertow io/vavr io/vertx net/bytebuddy net/jpountz net/logstash net/minidev "
            + "net/sf org/HdrHistogram org/LatencyUtils org/antlr org/aopalliance org/apache org/apiguardian "
            + "org/aspectj org/assertj org/attoparser org/bouncycastle org/bson org/codehaus org/dom4j org/eclipse "
            + "org/ehcache org/elasticsearch org/flywaydb org/glassfish org/graalvm org/gradle org/h2 org/hamcrest "
            + "org/hibernate org/hsqldb org/infinispan org/jacoco org/jboss org/jetbrains org/joda org/jooq org/json "
            + "org/jsoup org/jspecify org/junit org/jvnet org/mapstruct org/mariadb org/mockito org/mybatis "
            + "org/objectweb org/objenesis org/opensearch org/opentest4j org/postgresql org/quartz "
            + "org/reactivestreams org/redisson org/rocksdb org/slf4j org/snakeyaml org/springdoc org/springframework "
            + "org/sqlite org/testcontainers org/testng org/thymeleaf org/unbescape org/w3c org/webjars org/wildfly "
            + "org/xerial org/xml org/xnio org/yaml redis/clients software/amazon tools/jackson").split(" ")));
    private static final String SAMPLE_APPLICATIONS = "org/springframework/samples/";

    private Libraries() {
    }

    static boolean contain(String className) {
        for (int slash = className.indexOf('/'); slash >= 0; slash = className.indexOf('/', slash + 1)) {
            if (PACKAGES.contains(className.substring(0, slash))) {
                return !className.startsWith(SAMPLE_APPLICATIONS);
            }
        }
        return false;
    }
}
