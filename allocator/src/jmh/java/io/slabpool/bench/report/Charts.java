package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.awt.BasicStroke;
import java.awt.Color;
import java.util.Comparator;
import java.util.List;
import java.util.stream.DoubleStream;
import org.jfree.chart.ChartFactory;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.StandardChartTheme;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.data.category.DefaultCategoryDataset;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** The two pictures of the documentation. */
final class Charts {

    private static final int[] COLORS = {0x0b7a75, 0x5fd0c5, 0xd9480f, 0xf2a541, 0x7048e8, 0x1f2933, 0x4c9be8, 0xd6629c
    };

    static {
        StandardChartTheme theme = new StandardChartTheme("plain");
        theme.setExtraLargeFont(theme.getLargeFont());
        theme.setLargeFont(theme.getRegularFont());
        theme.setPlotBackgroundPaint(Color.WHITE);
        theme.setRangeGridlinePaint(Color.LIGHT_GRAY);
        theme.setBarPainter(new StandardBarPainter());
        ChartFactory.setChartTheme(theme);
    }

    private Charts() {}

    static JFreeChart speed(Table table, Results results) {
        DefaultCategoryDataset times = new DefaultCategoryDataset();
        trials(table, "speed/n-64/", results).stream()
                .sorted(Comparator.comparingDouble(results::nanos))
                .forEach(trial -> times.addValue(results.nanos(trial), isOurs(trial) ? "ours" : "peers", name(trial)));
        JFreeChart chart = ChartFactory.createStackedBarChart("Every contender at N = 64", null, "ns per block", times);
        chart.removeLegend();
        chart.getCategoryPlot().setOrientation(PlotOrientation.HORIZONTAL);
        chart.getCategoryPlot().getRenderer().setSeriesPaint(times.getRowIndex("ours"), new Color(COLORS[0]));
        chart.getCategoryPlot().getRenderer().setSeriesPaint(times.getRowIndex("peers"), Color.LIGHT_GRAY);
        return chart;
    }

    static JFreeChart burst(Table table, Results results) {
        XYSeriesCollection lines = new XYSeriesCollection();
        String title = "Resident memory after a burst of 4 KiB blocks";
        JFreeChart chart = ChartFactory.createXYLineChart(title, "Seconds since the last free", "MiB", lines);
        for (Trial trial : trials(table, "burst/4k/", results)) {
            XYSeries line = new XYSeries(name(trial));
            DoubleStream.of(results.of(trial).all("resident")).forEach(mib -> line.add(line.getItemCount(), mib));
            int index = lines.getSeriesCount();
            lines.addSeries(line);
            chart.getXYPlot().getRenderer().setSeriesPaint(index, new Color(COLORS[index]));
            chart.getXYPlot().getRenderer().setSeriesStroke(index, new BasicStroke(isOurs(trial) ? 3 : 1.5f));
        }
        return chart;
    }

    private static List<Trial> trials(Table table, String prefix, Results results) {
        return table.trials().stream()
                .filter(trial ->
                        trial.id().startsWith(prefix) && !results.of(trial).isEmpty())
                .toList();
    }

    private static boolean isOurs(Trial trial) {
        return trial.contender().kind == Contender.Kind.SLABPOOL;
    }

    private static String name(Trial trial) {
        return (isOurs(trial) ? "Slabpool " : "") + trial.label().replace("`", "");
    }
}
