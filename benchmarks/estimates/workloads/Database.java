import java.util.*;
import java.sql.*;

class Database {
    public static void main(String[] args) throws Exception {
        var kind = DriverManager.drivers().anyMatch(it -> it.toString().contains("hsqldb")) ? "jdbc:hsqldb:file:" : "jdbc:h2:";
        try (var db = DriverManager.getConnection(kind + Inputs.scratch().resolve("db"), "SA", ""); var sql = db.createStatement()) {
            sql.execute("create table files (id int primary key, name varchar(200) not null unique, bytes bigint, density decimal(9, 2), seen timestamp default current_timestamp)");
            sql.execute("create table words (file int references files (id) on delete cascade, word varchar(200), n int check (n > 0))");
            sql.execute("create index by_word on words (word)");
            sql.execute("create view totals as select word, sum(n) total from words group by word");
            db.setAutoCommit(false);
            var file = db.prepareStatement("insert into files (id, name, bytes, density) values (?, ?, ?, ?)");
            var word = db.prepareStatement("insert into words values (?, ?, ?)");
            int id = 0;
            for (var it : Inputs.summaries(60)) {
                file.setInt(1, ++id); file.setString(2, it.getName()); file.setLong(3, it.getLength()); file.setDouble(4, it.getDensity());
                file.executeUpdate();
                for (var entry : it.getWords().entrySet()) {
                    word.setInt(1, id); word.setString(2, entry.getKey()); word.setInt(3, entry.getValue());
                    word.addBatch();
                }
                if (!it.getWords().isEmpty()) word.executeBatch();
                if (id % 17 == 0) db.rollback(); else db.commit();
            }
            for (int n = 1; n < 6; n++) {
                for (var query : List.of(
                    "select f.name, count(*), avg(w.n) from files f join words w on w.file = f.id group by f.name having count(*) > ? order by 2 desc limit 10",
                    "select distinct upper(word) from words where word like 'Json%' and n between ? and 20",
                    "select name, case when bytes > 4000 then 'large' else 'small' end, seen from files where id in (select file from words where n > ?)",
                    "select word from totals where total > 9 * ? union select substring(name, 1, 9) from files",
                    "select f.name || ':', coalesce(max(w.n), 0), min(density) from files f left join words w on w.file = f.id and w.n > ? group by f.name",
                    "select * from files f where not exists (select 1 from words where file = f.id and (n = ? or word is null))")) {
                    try (var rows = sql.executeQuery(query.replace("?", "" + n))) {
                        while (rows.next()) for (int i = rows.getMetaData().getColumnCount(); i > 0; i--) rows.getString(i);
                    }
                }
                sql.executeUpdate("update words set n = n + 1 where mod(file, 7) = " + n);
                sql.executeUpdate("delete from files where id = " + n);
                db.commit();
            }
            sql.execute("alter table files add column note varchar(20)");
            sql.execute("shutdown");
        }
    }
}
