package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.Burst;
import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.run.Results;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Rectangle;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.axis.NumberTickUnit;
import org.jfree.chart.plot.ValueMarker;
import org.jfree.chart.plot.XYPlot;
import org.jfree.chart.renderer.xy.XYLineAndShapeRenderer;
import org.jfree.chart.ui.RectangleAnchor;
import org.jfree.chart.ui.RectangleEdge;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.chart.ui.VerticalAlignment;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** Resident memory over time after the burst, a line for each contender. */
final class BurstChart {

    private static final int HEIGHT = 480;

    /** In the order of {@link BurstSection#TRIALS}. */
    private static final List<Color> COLORS = Stream.of(
                    0x0b7a75, 0x5fd0c5, 0xd9480f, 0xf2a541, 0x7048e8, 0x4c9be8, 0x52606d, 0xd6629c)
            .map(Color::new)
            .toList();

    private BurstChart() {}

    static Canvas draw(Results results) {
        XYSeriesCollection data = new XYSeriesCollection();
        XYLineAndShapeRenderer lines = new XYLineAndShapeRenderer(true, false);
        lines.setDrawSeriesLineAsPath(true);
        for (ProbeTrial trial : BurstSection.TRIALS) {
            if (results.has(trial)) {
                boolean ours = trial.contender().kind == Contender.Kind.SLABPOOL;
                lines.setSeriesPaint(data.getSeriesCount(), COLORS.get(BurstSection.TRIALS.indexOf(trial)));
                lines.setSeriesStroke(
                        data.getSeriesCount(),
                        new BasicStroke(ours ? 3 : 1.6f, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND));
                data.addSeries(series(trial, results.figures(trial)));
            }
        }
        XYPlot plot =
                new XYPlot(data, axis("Seconds since the last free", 2), axis("MiB above the baseline", 256), lines);
        plot.getDomainAxis().setUpperMargin(0);
        plot.setDomainGridlinesVisible(false);
        plot.setRangeGridlinePaint(Canvas.RULE);
        plot.setRangeGridlineStroke(new BasicStroke(1));
        plot.addRangeMarker(liveBytes());

        JFreeChart chart = new JFreeChart(null, null, plot, true);
        chart.getLegend().setPosition(RectangleEdge.RIGHT);
        chart.getLegend().setVerticalAlignment(VerticalAlignment.TOP);
        chart.getLegend().setItemFont(Canvas.TEXT);
        chart.getLegend().setItemPaint(Canvas.INK);
        chart.getLegend().setItemLabelPadding(new RectangleInsets(4, 6, 4, 0));
        Canvas canvas = new Canvas(
                "Resident memory after a burst",
                "1 GiB in blocks of 4 KiB, of which a random 95% are freed. No call follows.",
                HEIGHT);
        canvas.draw(chart, new Rectangle(0, Canvas.HEADER, Canvas.WIDTH, HEIGHT - Canvas.HEADER));
        return canvas;
    }

    private static XYSeries series(ProbeTrial trial, Map<String, Double> figures) {
        // Lines that lie on top of each other are told apart by the last figure.
        XYSeries series = new XYSeries(Canvas.plain(trial.contender().label, trial.contender()) + ": "
                + Estimate.of(figures.get(Burst.sample(Burst.SAMPLES - 1))));
        for (int sample = 0; sample < Burst.SAMPLES; sample++) {
            series.add((double) sample / Burst.SAMPLES_PER_SECOND, figures.get(Burst.sample(sample)));
        }
        return series;
    }

    private static NumberAxis axis(String label, int step) {
        NumberAxis axis = new NumberAxis(label);
        axis.setTickUnit(new NumberTickUnit(step));
        axis.setLabelFont(Canvas.TEXT);
        axis.setLabelPaint(Canvas.MUTED);
        axis.setTickLabelFont(Canvas.TEXT);
        axis.setTickLabelPaint(Canvas.MUTED);
        axis.setAxisLineVisible(false);
        axis.setTickMarksVisible(false);
        return axis;
    }

    private static ValueMarker liveBytes() {
        BasicStroke dashed = new BasicStroke(1, BasicStroke.CAP_BUTT, BasicStroke.JOIN_ROUND, 1, new float[] {4, 4}, 0);
        ValueMarker marker = new ValueMarker(Burst.LIVE_MIB, Canvas.MUTED, dashed);
        marker.setLabel("Still live: " + Math.round(Burst.LIVE_MIB) + " MiB");
        marker.setLabelFont(Canvas.TEXT);
        marker.setLabelPaint(Canvas.MUTED);
        marker.setLabelBackgroundColor(Color.WHITE);
        marker.setLabelAnchor(RectangleAnchor.TOP_LEFT);
        marker.setLabelTextAnchor(TextAnchor.BOTTOM_LEFT);
        return marker;
    }
}
