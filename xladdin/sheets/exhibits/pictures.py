"""A table's charts in an exhibit."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from openpyxl.chart import BarChart, Reference, ScatterChart, Series

from xladdin.sheets import look
from xladdin.sheets.exhibits.strips import WIDTH, Piece, Section, Strip
from xladdin.sheets.templates.spec import Chart

_HEIGHT, _CENTIMETER = 210, 28.35  # points


class Picture(NamedTuple):
    chart: Chart
    anchor: Piece
    headers: Sequence[str]
    rows: Sequence[Sequence[Piece]]

    @classmethod
    def placed(cls, section: Section, chart: Chart, headers: Sequence[str], rows: Any) -> "Picture":
        """With room for it at the section's end."""
        section.strips.append(Strip([anchor := Piece(None)], [WIDTH], _HEIGHT + 12))
        return cls(chart, anchor, headers, rows[: chart.rows])

    def _cells(self, column: int) -> Reference:
        first, last = self.rows[0][column].cell, self.rows[-1][column].cell
        return Reference(first.parent, first.column, first.row, first.column, last.row)

    def draw(self) -> None:
        """Once every piece has its cell."""
        chart, is_scatter = self.chart, self.chart.kind in ("line", "points")
        made: Any = (
            ScatterChart("lineMarker")
            if is_scatter
            else BarChart(barDir=chart.kind[:3], gapWidth=40)
        )
        for column, colour in zip(chart.series, look.SERIES, strict=False):
            across = self._cells(chart.x) if is_scatter else None
            series: Any = Series(self._cells(column), across, title=self.headers[column])
            paint, series.smooth = series.graphicalProperties, False
            if chart.kind == "points":
                series.marker.symbol, series.marker.size, paint.line.noFill = "circle", 4, True
                paint = series.marker.graphicalProperties
            paint.solidFill = colour
            if chart.kind == "line":
                series.marker.symbol, paint.line.solidFill = "none", colour
            series.invertIfNegative = False
            made.series.append(series)
        if not is_scatter:
            made.set_categories(self._cells(chart.x))
        made.title, made.x_axis.title, made.y_axis.title = (
            chart.title,
            chart.x_title or None,
            chart.y_title or None,
        )
        made.title.overlay = made.x_axis.delete = made.y_axis.delete = False
        made.x_axis.tickLblPos, made.x_axis.majorGridlines = "low", None
        made.y_axis.number_format = chart.y_format
        made.y_axis.scaling.min, made.y_axis.scaling.max = chart.y_range
        made.roundedCorners = False
        made.legend.position = "b"
        made.legend = made.legend if len(chart.series) > 1 else None
        made.width, made.height = (WIDTH - 20) / _CENTIMETER, _HEIGHT / _CENTIMETER
        self.anchor.cell.parent.add_chart(made, self.anchor.cell.coordinate)
