package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Race;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Paint;
import java.awt.Rectangle;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import javax.imageio.ImageIO;
import org.jfree.chart.ChartFactory;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.StandardChartTheme;
import org.jfree.chart.labels.ItemLabelAnchor;
import org.jfree.chart.labels.ItemLabelPosition;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.RectangleEdge;
import org.jfree.chart.ui.TextAnchor;
import org.jfree.data.category.DefaultCategoryDataset;
import org.jfree.data.xy.XYSeries;
import org.jfree.data.xy.XYSeriesCollection;

/** The two pictures of the documentation. */
final class Charts {

    private static final List<String> PANELS =
            List.of("n-64", "n-1m", "mixed-64k", "skewed", "short-virtual-100", "busy-200");
    private static final List<Integer> PANEL_HEIGHTS = List.of(290, 150, 150);
    private static final int WIDTH = 960;
    private static final int SCALE = 2;
    private static final Color OURS = new Color(0x0b7a75);
    private static final Color PEER = new Color(0x9aa5b1);
    private static final List<Color> LINES = Stream.of(
                    0x0b7a75, 0x5fd0c5, 0xd9480f, 0xf2a541, 0x7048e8, 0x9aa5b1, 0x1f2933, 0x4c9be8, 0xd6629c)
            .map(Color::new)
            .toList();

    static {
        StandardChartTheme theme = new StandardChartTheme("plain");
        Font text = new Font(Font.SANS_SERIF, Font.PLAIN, 12);
        theme.setExtraLargeFont(text.deriveFont(Font.BOLD, 13));
        theme.setLargeFont(text);
        theme.setRegularFont(text);
        theme.setPlotBackgroundPaint(Color.WHITE);
        theme.setPlotOutlinePaint(Color.WHITE);
        ChartFactory.setChartTheme(theme);
    }

    private Charts() {}

    static void speed(List<Race> races, Results results, Path file) throws IOException {
        draw(file, PANEL_HEIGHTS.stream().mapToInt(each -> each).sum(), graphics -> {
            Rectangle area = new Rectangle();
            for (int panel = 0; panel < PANELS.size(); panel++) {
                String id = "speed/" + PANELS.get(panel);
                int top = panel % 2 == 0 ? area.y + area.height : area.y;
                area = new Rectangle(panel % 2 * WIDTH / 2, top, WIDTH / 2, PANEL_HEIGHTS.get(panel / 2));
                bars(
                                races.stream()
                                        .filter(race -> race.id().equals(id))
                                        .findFirst()
                                        .orElseThrow(),
                                results)
                        .draw(graphics, area);
            }
        });
    }

    private static JFreeChart bars(Race race, Results results) {
        List<Trial> ranking = race.trials().stream()
                .filter(trial -> !results.of(trial).isEmpty())
                .sorted(Comparator.comparingDouble(results::nanos))
                .toList();
        DefaultCategoryDataset times = new DefaultCategoryDataset();
        ranking.forEach(trial -> times.addValue(results.nanos(trial), "", name(trial)));
        JFreeChart chart = ChartFactory.createBarChart(
                race.label() + ": ns per block", null, null, times, PlotOrientation.HORIZONTAL, false, false, false);
        BarRenderer bars = new BarRenderer() {
            @Override
            public Paint getItemPaint(int series, int rank) {
                return isOurs(ranking.get(rank)) ? OURS : PEER;
            }
        };
        bars.setBarPainter(new StandardBarPainter());
        bars.setShadowVisible(false);
        bars.setMaximumBarWidth(0.15);
        bars.setDefaultItemLabelGenerator(new StandardCategoryItemLabelGenerator(" {2}", new DecimalFormat("0.0")));
        bars.setDefaultItemLabelsVisible(true);
        bars.setDefaultPositiveItemLabelPosition(
                new ItemLabelPosition(ItemLabelAnchor.OUTSIDE3, TextAnchor.CENTER_LEFT));
        CategoryPlot plot = chart.getCategoryPlot();
        plot.setRenderer(bars);
        plot.getRangeAxis().setVisible(false);
        plot.getRangeAxis().setUpperMargin(0.2);
        plot.getDomainAxis().setMaximumCategoryLabelWidthRatio(1);
        return chart;
    }

    static void burst(List<Trial> trials, Results results, Path file) throws IOException {
        XYSeriesCollection lines = new XYSeriesCollection();
        JFreeChart chart = ChartFactory.createXYLineChart(
                "Resident memory after a burst of 4 KiB blocks, of which 5% stay live",
                "Seconds since the last free", "MiB", lines);
        for (Trial trial : trials.stream()
                .filter(each -> each.id().contains("/4k/") && !results.of(each).isEmpty())
                .toList()) {
            // Lines that lie on top of each other are told apart by the last figure.
            XYSeries line = new XYSeries(
                    name(trial) + ": " + Math.round(results.of(trial).get("kept")));
            DoubleStream.of(results.of(trial).all("resident")).forEach(mib -> line.add(line.getItemCount(), mib));
            int index = lines.getSeriesCount();
            lines.addSeries(line);
            chart.getXYPlot().getRenderer().setSeriesPaint(index, LINES.get(index));
            chart.getXYPlot().getRenderer().setSeriesStroke(index, new BasicStroke(isOurs(trial) ? 3 : 1.5f));
        }
        chart.getLegend().setPosition(RectangleEdge.RIGHT);
        draw(file, 420, graphics -> chart.draw(graphics, new Rectangle(WIDTH, 420)));
    }

    private static boolean isOurs(Trial trial) {
        return trial.contender().kind == Contender.Kind.SLABPOOL;
    }

    private static String name(Trial trial) {
        return (isOurs(trial) ? "Slabpool " : "") + trial.label().replace("`", "");
    }

    /** Draws at twice the size, for sharp screens. */
    private static void draw(Path file, int height, Consumer<Graphics2D> painter) throws IOException {
        BufferedImage image = new BufferedImage(SCALE * WIDTH, SCALE * height, BufferedImage.TYPE_INT_RGB);
        Graphics2D graphics = image.createGraphics();
        graphics.scale(SCALE, SCALE);
        painter.accept(graphics);
        ImageIO.write(image, "png", file.toFile());
    }
}
