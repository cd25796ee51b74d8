package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Rectangle;
import java.awt.RenderingHints;
import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.imageio.ImageIO;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.ui.RectangleInsets;

/** A titled picture, drawn at twice its size for sharp screens, in the style that both charts share. */
final class Canvas {

    static final int WIDTH = 960;
    static final int HEADER = 72;

    static final Color INK = new Color(0x1f2933);
    static final Color MUTED = new Color(0x616e7c);
    static final Color RULE = new Color(0xe4e7eb);
    static final Color OURS = new Color(0x0b7a75);
    static final Font TEXT = new Font(Font.SANS_SERIF, Font.PLAIN, 12);
    static final Font HEADING = TEXT.deriveFont(Font.BOLD, 13);

    private static final int SCALE = 2;
    private static final int MARGIN = 20;

    private final BufferedImage image;
    private final Graphics2D graphics;

    Canvas(String title, String subtitle, int height) {
        image = new BufferedImage(SCALE * WIDTH, SCALE * height, BufferedImage.TYPE_INT_RGB);
        graphics = image.createGraphics();
        graphics.scale(SCALE, SCALE);
        graphics.setRenderingHint(RenderingHints.KEY_TEXT_ANTIALIASING, RenderingHints.VALUE_TEXT_ANTIALIAS_ON);
        graphics.setRenderingHint(RenderingHints.KEY_FRACTIONALMETRICS, RenderingHints.VALUE_FRACTIONALMETRICS_ON);
        graphics.setBackground(Color.WHITE);
        graphics.clearRect(0, 0, WIDTH, height);
        write(title, TEXT.deriveFont(Font.BOLD, 20), INK, 34);
        write(subtitle, TEXT.deriveFont(13f), MUTED, 56);
    }

    /** Turns a label from Markdown into plain text, in which Slabpool's paths carry its name. */
    static String plain(String label, Contender contender) {
        String text = label.replace("`", "");
        return contender.kind == Contender.Kind.SLABPOOL ? "Slabpool " + text.replaceFirst(" .*", "") : text;
    }

    void draw(JFreeChart chart, Rectangle area) {
        chart.setBackgroundPaint(Color.WHITE);
        chart.setPadding(new RectangleInsets(4, MARGIN, 10, MARGIN));
        chart.getPlot().setOutlineVisible(false);
        chart.draw(graphics, area);
    }

    void save(Path file) throws IOException {
        Files.createDirectories(file.getParent());
        ImageIO.write(image, "png", file.toFile());
    }

    private void write(String text, Font font, Color color, int baseline) {
        graphics.setFont(font);
        graphics.setColor(color);
        graphics.drawString(text, MARGIN, baseline);
    }
}
