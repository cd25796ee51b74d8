package io.slabpool.bench.report;

import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.Results;
import java.awt.Color;
import java.awt.Paint;
import java.awt.Rectangle;
import java.util.Comparator;
import java.util.List;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.axis.AxisSpace;
import org.jfree.chart.axis.CategoryAxis;
import org.jfree.chart.axis.NumberAxis;
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.HorizontalAlignment;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.category.CategoryDataset;
import org.jfree.data.category.DefaultCategoryDataset;

/** A panel of bars for each of the main races, fastest first. */
final class SpeedChart {

    /** Two to a row. */
    private static final List<Race> PANELS = List.of(
            Race.N_64, Race.N_1M,
            Race.TWO_THREADS, Race.HAND_OVER,
            Race.MIXED_64K, Race.MIXED_1M,
            Race.VIRTUAL_THREADS, Race.TREE_LARGE);

    private static final int BAR = 19;
    private static final int PANEL_FRAME = 52;
    private static final int LABEL_WIDTH = 190;
    private static final Color JAVA_PEER = new Color(0x7b8794);
    private static final Color OTHER_PEER = new Color(0xcbd2d9);

    private SpeedChart() {}

    static Canvas draw(Results results) {
        int height = Canvas.HEADER;
        for (int panel = 0; panel < PANELS.size(); panel += 2) {
            height += Math.max(heightOf(panel, results), heightOf(panel + 1, results));
        }
        Canvas canvas = new Canvas(
                "Allocate, write and free",
                "Millions of blocks a second on each thread; longer is faster. Dark grey: thread-safe Java. Light grey: C, or one thread only.",
                height);
        int top = Canvas.HEADER;
        int width = Canvas.WIDTH / 2;
        for (int panel = 0; panel < PANELS.size(); panel += 2) {
            canvas.draw(panel(PANELS.get(panel), results), new Rectangle(0, top, width, heightOf(panel, results)));
            canvas.draw(
                    panel(PANELS.get(panel + 1), results),
                    new Rectangle(width, top, width, heightOf(panel + 1, results)));
            top += Math.max(heightOf(panel, results), heightOf(panel + 1, results));
        }
        return canvas;
    }

    private static int heightOf(int panel, Results results) {
        return PANEL_FRAME
                + BAR
                        * (int) PANELS.get(panel).trials().stream()
                                .filter(results::has)
                                .count();
    }

    private static JFreeChart panel(Race race, Results results) {
        List<JmhTrial> ranking = race.trials().stream()
                .filter(results::has)
                .sorted(Comparator.comparingDouble(trial -> results.nanos(trial).value()))
                .toList();
        DefaultCategoryDataset speeds = new DefaultCategoryDataset();
        for (JmhTrial trial : ranking) {
            speeds.addValue(
                    1000 / results.nanos(trial).value(), "", Canvas.plain(Race.labelOf(trial), trial.contender()));
        }

        CategoryAxis names = new CategoryAxis();
        names.setTickLabelFont(Canvas.TEXT);
        names.setTickLabelPaint(Canvas.INK);
        names.setTickMarksVisible(false);
        names.setAxisLineVisible(false);
        names.setMaximumCategoryLabelWidthRatio(1);
        names.setLowerMargin(0);
        names.setUpperMargin(0);
        NumberAxis scale = new NumberAxis();
        scale.setVisible(false);
        scale.setUpperMargin(0.22);
        AxisSpace labels = new AxisSpace();
        labels.setLeft(LABEL_WIDTH);

        CategoryPlot plot = new CategoryPlot(speeds, names, scale, bars(ranking));
        plot.setOrientation(PlotOrientation.HORIZONTAL);
        plot.setRangeGridlinesVisible(false);
        plot.setFixedDomainAxisSpace(labels);
        JFreeChart chart = new JFreeChart(race.label, Canvas.HEADING, plot, false);
        chart.getTitle().setHorizontalAlignment(HorizontalAlignment.LEFT);
        chart.getTitle().setPaint(Canvas.INK);
        return chart;
    }

    private static BarRenderer bars(List<JmhTrial> ranking) {
        BarRenderer bars = new BarRenderer() {
            @Override
            public Paint getItemPaint(int series, int rank) {
                return switch (ranking.get(rank).contender().kind) {
                    case SLABPOOL -> Canvas.OURS;
                    case THREAD_SAFE_JAVA -> JAVA_PEER;
                    case OTHER -> OTHER_PEER;
                };
            }
        };
        bars.setBarPainter(new StandardBarPainter());
        bars.setShadowVisible(false);
        bars.setDefaultItemLabelGenerator(new StandardCategoryItemLabelGenerator() {
            @Override
            public String generateLabel(CategoryDataset speeds, int series, int rank) {
                return " " + Estimate.of(speeds.getValue(series, rank).doubleValue());
            }
        });
        bars.setDefaultItemLabelsVisible(true);
        bars.setDefaultItemLabelFont(Canvas.TEXT);
        bars.setDefaultItemLabelPaint(Canvas.MUTED);
        bars.setDefaultPositiveItemLabelPosition(
                new ItemLabelPosition(ItemLabelAnchor.OUTSIDE3, TextAnchor.CENTER_LEFT));
        return bars;
    }
}
