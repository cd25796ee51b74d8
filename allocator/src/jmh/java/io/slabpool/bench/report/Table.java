package io.slabpool.bench.report;

import io.slabpool.bench.run.Estimate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A Markdown table, padded so that it reads as well in a terminal. */
final class Table {

    private final List<List<String>> rows = new ArrayList<>();

    Table(Object... headings) {
        row(headings);
    }

    Table row(Object... cells) {
        rows.add(Stream.of(cells)
                .map(cell -> cell instanceof Double figure ? Estimate.of(figure) : cell)
                .map(Object::toString)
                .toList());
        return this;
    }

    @Override
    public String toString() {
        int[] widths = IntStream.range(0, rows.getFirst().size())
                .map(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElseThrow())
                .toArray();
        List<List<String>> lines = new ArrayList<>(rows);
        lines.add(1, IntStream.of(widths).mapToObj("-"::repeat).toList());
        StringBuilder text = new StringBuilder();
        for (List<String> line : lines) {
            for (int column = 0; column < widths.length; column++) {
                String cell = line.get(column);
                text.append("| ").append(cell).repeat(' ', widths[column] - cell.length() + 1);
            }
            text.append("|\n");
        }
        return text.toString();
    }
}
