import java.util.*;
import com.google.zxing.*;
import com.google.zxing.common.*;

class Barcodes {
    public static void main(String[] args) throws Exception {
        var formats = List.of(BarcodeFormat.QR_CODE, BarcodeFormat.DATA_MATRIX, BarcodeFormat.AZTEC, BarcodeFormat.PDF_417, BarcodeFormat.CODE_128, BarcodeFormat.EAN_13);
        var noise = new Random(1);
        for (var line : Inputs.lines(9).subList(0, 90)) {
            var format = formats.get(noise.nextInt(formats.size()));
            var text = format == BarcodeFormat.EAN_13 ? String.format("%012d", line.hashCode() & 0x7fffffff) : line.substring(0, Math.min(70, line.length()));
            var code = new MultiFormatWriter().encode(text.replaceAll("[^ -~]", "?"), format, 240, 240);
            int width = code.getWidth() + 40, height = code.getHeight() + 40;
            var pixels = new int[width * height];
            for (int y = 0; y < height; y++) for (int x = 0; x < width; x++) {
                boolean dark = x >= 20 && y >= 20 && x < width - 20 && y < height - 20 && code.get(x - 20, y - 20);
                pixels[y * width + x] = 0x010101 * ((dark ^ noise.nextInt(900) == 0 ? 40 : 200) + noise.nextInt(20));
            }
            try {
                new MultiFormatReader().decode(new BinaryBitmap(new HybridBinarizer(new RGBLuminanceSource(width, height, pixels))));
            } catch (NotFoundException unreadable) {
                System.out.println("not read: " + format);
            }
        }
    }
}
