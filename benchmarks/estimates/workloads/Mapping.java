import java.io.*;
import java.util.*;
import org.apache.ibatis.annotations.*;
import org.apache.ibatis.session.*;

public class Mapping {
    @CacheNamespace(readWrite = false)
    public interface Store {
        @Update("create table files (name varchar(200), length int, density double, size varchar(9))") void create();
        @Insert("insert into files values (#{name}, #{length}, #{density}, #{size})") int add(Inputs.Summary summary);
        @Select("select * from files where name = #{name}") Inputs.Summary find(String name);
        @Select("<script>select * from files <where><if test='least > 2000'>length > #{least}</if><if test='!names.isEmpty()'> or name in "
            + "<foreach item='n' collection='names' open='(' separator=',' close=')'>#{n}</foreach></if></where> order by ${by}</script>")
        List<Map<String, Object>> search(@Param("least") int least, @Param("names") List<String> names, @Param("by") String by);
    }

    public static void main(String[] args) throws Exception {
        var factory = new SqlSessionFactoryBuilder().build(new StringReader("""
            <!DOCTYPE configuration PUBLIC "-//mybatis.org//DTD Config 3.0//EN" "mybatis-3-config.dtd">
            <configuration><settings><setting name="mapUnderscoreToCamelCase" value="true"/></settings>
              <environments default="main"><environment id="main"><transactionManager type="JDBC"/><dataSource type="POOLED">
                <property name="driver" value="org.h2.Driver"/><property name="url" value="jdbc:h2:mem:files"/></dataSource></environment></environments>
              <mappers><mapper class="Mapping$Store"/></mappers></configuration>"""));
        try (var session = factory.openSession(true)) { session.getMapper(Store.class).create(); }
        for (var it : Inputs.summaries(100)) {
            try (var session = factory.openSession()) {
                var store = session.getMapper(Store.class);
                if (store.find(it.getName()) == null) store.add(it);
                store.search(it.getLength(), it.getImports(), "length").forEach(row -> store.find((String) row.get("NAME")));
                session.commit();
            }
        }
    }
}
