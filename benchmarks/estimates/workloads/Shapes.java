import java.util.*;
import org.locationtech.jts.geom.*;
import org.locationtech.jts.geom.prep.*;
import org.locationtech.jts.index.strtree.*;
import org.locationtech.jts.io.*;
import org.locationtech.jts.operation.overlayng.*;
import org.locationtech.jts.simplify.*;
import org.locationtech.jts.triangulate.*;

class Shapes {
    public static void main(String[] args) throws Exception {
        var factory = new GeometryFactory();
        var shapes = new ArrayList<Geometry>();
        var index = new STRtree();
        for (var path : Inputs.files(".java", 60)) {
            var text = Inputs.text(path);
            int[] row = {text.length() % 300};
            var edge = text.lines().limit(40).map(line -> new Coordinate(line.length() / 4.0 + text.hashCode() % 150, row[0]++)).toArray(Coordinate[]::new);
            if (edge.length < 2) continue;
            var shape = TopologyPreservingSimplifier.simplify(factory.createLineString(edge).buffer(3), 0.2);
            shapes.add(new WKBReader().read(new WKBWriter().write(new WKTReader().read(shape.toText()))));
            index.insert(shape.getEnvelopeInternal(), shape);
        }
        for (var shape : shapes) {
            shape.isValid();
            shape.convexHull().getCentroid().distance(shapes.get(0));
            for (var near : index.query(shape.getEnvelopeInternal())) {
                var other = (Geometry) near;
                if (PreparedGeometryFactory.prepare(shape).intersects(other) && !shape.covers(other)) OverlayNGRobust.overlay(shape, other, OverlayNG.INTERSECTION).getArea();
            }
        }
        var voronoi = new VoronoiDiagramBuilder();
        voronoi.setSites(factory.buildGeometry(shapes).union());
        voronoi.getDiagram(factory);
    }
}
