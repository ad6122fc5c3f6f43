import java.io.*;
import java.util.*;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.GradientPaint;
import java.awt.RenderingHints;
import java.awt.geom.*;
import java.awt.image.*;
import javax.imageio.*;
import javax.swing.text.html.*;

class Images {
    public static void main(String[] args) throws Exception {
        var image = new BufferedImage(400, 300, BufferedImage.TYPE_INT_RGB);
        var pen = image.createGraphics();
        pen.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
        var area = new Area();
        for (var it : Inputs.summaries(60)) {
            var shape = new RoundRectangle2D.Double(it.getLength() % 400, it.getDensity() * 5, 5 + it.getImports().size() * 4, 30, 9, 9);
            area.add(new Area(shape));
            pen.setPaint(it.getLength() % 4 == 0 ? new GradientPaint(0, 0, Color.RED, 400, 0, Color.BLUE) : new Color(it.getName().hashCode()));
            pen.fill(shape);
            pen.rotate(0.002);
        }
        pen.setStroke(new BasicStroke(2, 1, 1, 1, new float[] {5, 3}, 0));
        pen.draw(area);
        for (var format : List.of("png", "jpg", "gif", "bmp", "tiff")) {
            var bytes = new ByteArrayOutputStream();
            ImageIO.write(image, format, bytes);
            ImageIO.read(new ByteArrayInputStream(bytes.toByteArray()));
        }
        var kit = new HTMLEditorKit();
        for (var path : Inputs.files(".html", 15)) {
            var document = kit.createDefaultDocument();
            document.putProperty("IgnoreCharsetDirective", true);
            kit.read(new StringReader(Inputs.text(path)), document, 0);
            kit.write(new StringWriter(), document, 0, document.getLength());
        }
    }
}
