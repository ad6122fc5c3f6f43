import java.nio.file.*;
import java.util.*;
import java.net.*;
import com.sun.net.httpserver.HttpServer;
import org.apache.http.client.methods.*;
import org.apache.http.entity.*;
import org.apache.http.impl.client.*;
import org.apache.http.util.*;

class HttpRequests {
    public static void main(String[] args) throws Exception {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        var pages = Inputs.files(".html", 120);
        var server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
        server.createContext("/", exchange -> {
            exchange.getRequestBody().readAllBytes();
            int n = Integer.parseInt(exchange.getRequestURI().getPath().substring(1));
            var body = Files.readAllBytes(pages.get(n));
            exchange.getResponseHeaders().add("Content-Type", "text/html; charset=utf-8");
            if (n % 9 == 0) exchange.getResponseHeaders().add("Set-Cookie", "visit=" + n + "; Path=/; Max-Age=60");
            if (n % 20 == 5) exchange.getResponseHeaders().add("Location", "/1");
            exchange.sendResponseHeaders(n % 20 == 5 ? 302 : n % 30 == 7 ? 404 : 200, n % 3 == 0 ? 0 : body.length);
            try (var out = exchange.getResponseBody()) { out.write(body); }
        });
        server.start();
        try (var client = HttpClients.createDefault()) {
            for (int n = 0; n < pages.size(); n++) {
                var request = n % 4 == 0 ? RequestBuilder.post().setEntity(new FileEntity(pages.get(n).toFile(), ContentType.TEXT_HTML)) : RequestBuilder.get();
                request.setUri("http://127.0.0.1:" + server.getAddress().getPort() + "/" + n).addParameter("q", "page " + n);
                try (var response = client.execute(request.build())) { EntityUtils.toString(response.getEntity()); }
            }
        } finally {
            server.stop(0);
        }
    }
}
