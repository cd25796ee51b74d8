package io.slabpool.bench.suite;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A Markdown table, padded so that it reads as well in a terminal. */
public final class Table {

    private final List<List<String>> rows = new ArrayList<>();

    public Table(Object... headings) {
        row(headings);
    }

    /** Leaves out the rows that have no figure. */
    static <R, C> Table grid(
            String corner,
            List<R> rows,
            Function<R, String> rowLabel,
            List<C> columns,
            Function<C, String> columnLabel,
            BiFunction<R, C, Object> cell) {
        Table table = new Table(corner, columns.stream().map(columnLabel).toList());
        for (R row : rows) {
            List<Object> cells =
                    columns.stream().map(column -> cell.apply(row, column)).toList();
            if (cells.stream().anyMatch(each -> !text(each).isEmpty())) {
                table.row(rowLabel.apply(row), cells);
            }
        }
        return table;
    }

    /** A list stands for its elements. */
    public Table row(Object... cells) {
        rows.add(Stream.of(cells)
                .flatMap(cell -> cell instanceof List<?> list ? list.stream() : Stream.of(cell))
                .map(Table::text)
                .toList());
        return this;
    }

    /** Rounds a figure to about three digits. */
    private static String text(Object cell) {
        if (!(cell instanceof Double figure)) {
            return cell.toString();
        }
        return figure.isNaN()
                ? ""
                : String.format(Locale.ROOT, figure >= 100 ? "%,.0f" : figure >= 10 ? "%.1f" : "%.2f", figure);
    }

    @Override
    public String toString() {
        if (rows.size() == 1) {
            return "";
        }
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
