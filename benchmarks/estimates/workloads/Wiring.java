import java.util.function.*;
import org.springframework.beans.factory.annotation.*;
import org.springframework.context.annotation.*;
import org.springframework.context.event.*;
import org.springframework.expression.spel.standard.*;
import org.springframework.jdbc.core.*;
import org.springframework.jdbc.core.namedparam.*;
import org.springframework.jdbc.datasource.*;
import org.springframework.transaction.annotation.*;

@Configuration
@EnableTransactionManagement
@Import(Wiring.Store.class)
public class Wiring {
    @Bean SingleConnectionDataSource source(@Value("${url:jdbc:h2:mem:files}") String url) { return new SingleConnectionDataSource(url, true); }
    @Bean JdbcTemplate jdbc(javax.sql.DataSource source) { return new JdbcTemplate(source); }
    @Bean DataSourceTransactionManager transactions(javax.sql.DataSource source) { return new DataSourceTransactionManager(source); }
    @EventListener(condition = "#root.args[0].length > 4000") public void onLarge(Inputs.Summary it) { System.out.println(it.getName()); }

    public static class Store implements Consumer<Inputs.Summary> {
        @Autowired JdbcTemplate jdbc;

        @Transactional public void accept(Inputs.Summary it) {
            new NamedParameterJdbcTemplate(jdbc).update("insert into files values (:name, :length, :density)", new BeanPropertySqlParameterSource(it));
            jdbc.query("select * from files where length > ?", new BeanPropertyRowMapper<>(Inputs.Summary.class), it.getLength());
        }
    }

    @SuppressWarnings("unchecked")
    public static void main(String[] args) throws Exception {
        try (var context = new AnnotationConfigApplicationContext(Wiring.class)) {
            context.getBean(JdbcTemplate.class).execute("create table files (name varchar(200), length int, density double)");
            for (var it : Inputs.summaries(60)) {
                context.getBean(Consumer.class).accept(it);
                context.publishEvent(it);
                new SpelExpressionParser().parseExpression("imports.?[startsWith('java')].size() > 2 ? name.toUpperCase() : length / 2 + ' bytes'").getValue(it, String.class);
            }
        }
    }
}
