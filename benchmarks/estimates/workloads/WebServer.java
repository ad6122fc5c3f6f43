import java.io.*;
import java.net.*;
import org.eclipse.jetty.server.*;
import org.eclipse.jetty.server.handler.*;
import org.eclipse.jetty.server.handler.gzip.*;

class WebServer {
    public static void main(String[] args) throws Exception {
        var server = new Server(new InetSocketAddress("127.0.0.1", 0));
        var files = new ResourceHandler();
        files.setResourceBase(Inputs.ROOT.toString());
        var gzip = new GzipHandler();
        var context = new ContextHandler("/files");
        context.setHandler(files);
        gzip.setHandler(new HandlerList(context, new DefaultHandler()));
        server.setHandler(gzip);
        server.setRequestLog(new CustomRequestLog(Inputs.scratch().resolve("requests.log").toString()));
        server.start();
        int n = 0, port = ((ServerConnector) server.getConnectors()[0]).getLocalPort();
        for (var path : Inputs.files("", 200)) {
            var name = Inputs.ROOT.relativize(++n % 15 == 0 ? path.getParent() : path) + (n % 25 == 0 ? ".old" : "?n=" + n);
            var request = (HttpURLConnection) URI.create("http://127.0.0.1:" + port + "/files/" + name).toURL().openConnection(Proxy.NO_PROXY);
            if (n % 2 == 0) request.setRequestProperty("Accept-Encoding", "gzip");
            if (n % 7 == 0) request.setIfModifiedSince(System.currentTimeMillis());
            if (request.getResponseCode() < 400) request.getInputStream().readAllBytes();
        }
        server.stop();
    }
}
