import java.util.*;
import org.apache.commons.math3.analysis.integration.*;
import org.apache.commons.math3.analysis.interpolation.*;
import org.apache.commons.math3.analysis.solvers.*;
import org.apache.commons.math3.distribution.*;
import org.apache.commons.math3.fitting.*;
import org.apache.commons.math3.fraction.*;
import org.apache.commons.math3.linear.*;
import org.apache.commons.math3.ml.clustering.*;
import org.apache.commons.math3.stat.correlation.*;
import org.apache.commons.math3.stat.descriptive.*;
import org.apache.commons.math3.stat.inference.*;
import org.apache.commons.math3.transform.*;

class Numerics {
    public static void main(String[] args) throws Exception {
        var lengths = Inputs.lines(60).stream().mapToDouble(String::length).toArray();
        new DescriptiveStatistics(lengths).toString();
        var rows = new double[60][12];
        for (int i = 0; i < 720; i++) rows[i / 12][i % 12] = lengths[i];
        var matrix = MatrixUtils.createRealMatrix(rows);
        var covariance = new Covariance(matrix).getCovarianceMatrix();
        new EigenDecomposition(covariance).getV();
        new SingularValueDecomposition(matrix).getSolver().getInverse();
        new QRDecomposition(matrix).getSolver().solve(matrix.getColumnVector(0));
        new LUDecomposition(covariance).getSolver().getInverse().multiply(new CholeskyDecomposition(covariance).getL());
        new SpearmansCorrelation(matrix).getCorrelationMatrix();
        new KMeansPlusPlusClusterer<DoublePoint>(4).cluster(Arrays.stream(rows).map(DoublePoint::new).toList());
        new FastFourierTransformer(DftNormalization.STANDARD).transform(Arrays.copyOf(lengths, 1024), TransformType.FORWARD);
        for (int i = 1; i < 30; i++) {
            TestUtils.tTest(rows[i], rows[i - 1]);
            new MannWhitneyUTest().mannWhitneyUTest(rows[i], rows[i - 1]);
            new KendallsCorrelation().correlation(rows[i], rows[i - 1]);
            new GammaDistribution(lengths[i], 2).inverseCumulativeProbability(i / 31.0);
            new PoissonDistribution(lengths[i]).sample(20);
            new BigFraction(lengths[i] / 7, 1000).add(new BigFraction(i, 12)).doubleValue();
            var points = new WeightedObservedPoints();
            var times = new double[12];
            for (int j = 0; j < 12; j++) points.add(times[j] = j, rows[i][j]);
            PolynomialCurveFitter.create(3).fit(points.toList());
            var spline = new SplineInterpolator().interpolate(times, rows[i]);
            double area = new SimpsonIntegrator().integrate(100000, spline, 0, 11);
            new BrentSolver().solve(1000, x -> x * x * x - area, 0, 100);
        }
    }
}
