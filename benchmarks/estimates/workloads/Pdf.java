import java.io.*;
import org.apache.pdfbox.multipdf.*;
import org.apache.pdfbox.pdmodel.*;
import org.apache.pdfbox.pdmodel.font.*;
import org.apache.pdfbox.pdmodel.graphics.image.*;
import org.apache.pdfbox.text.*;

class Pdf {
    public static void main(String[] args) throws Exception {
        System.setProperty("pdfbox.fontcache", Inputs.scratch().toString());
        var bytes = new ByteArrayOutputStream();
        try (var document = new PDDocument()) {
            var font = PDType0Font.load(document, PDDocument.class.getResourceAsStream("/org/apache/pdfbox/resources/ttf/LiberationSans-Regular.ttf"));
            var image = LosslessFactory.createFromImage(document, new java.awt.image.BufferedImage(40, 40, java.awt.image.BufferedImage.TYPE_INT_ARGB));
            for (var path : Inputs.files(".java", 15)) {
                var page = new PDPage();
                document.addPage(page);
                try (var out = new PDPageContentStream(document, page)) {
                    out.drawImage(image, 500, 740);
                    out.addRect(30, 30, 550, 730);
                    out.stroke();
                    out.beginText();
                    out.setFont(document.getNumberOfPages() % 3 == 0 ? PDType1Font.COURIER : font, 9);
                    out.setLeading(11);
                    out.newLineAtOffset(40, 740);
                    for (var line : Inputs.text(path).lines().limit(60).toList()) { out.showText(line.replaceAll("[^ -~]", " ")); out.newLine(); }
                    out.endText();
                }
            }
            document.save(bytes);
        }
        try (var document = PDDocument.load(bytes.toByteArray()); var merged = new PDDocument()) {
            new PDFTextStripper().getText(document);
            for (var part : new Splitter().split(document)) new PDFMergerUtility().appendDocument(merged, part);
            merged.save(new ByteArrayOutputStream());
        }
    }
}
