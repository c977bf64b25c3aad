using System.Globalization;
using System.Xml;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace CausalDantzig.Reports;

/// <summary>A plot under construction, in the one style that all of them share.</summary>
internal sealed class Chart
{
    private const int Width = 820;
    private const int NarrowWidth = 358;
    private const int NarrowName = 16;
    private const int LongestName = 36;

    // The colours of Okabe and Ito, which colour-blind readers can tell apart.
    private static readonly OxyColor[] Palette =
    [
        .. new[] { "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000" }.Select(OxyColor.Parse),
    ];

    // Series also differ in dashes and markers, for print without colour.
    private static readonly LineStyle[] Styles =
    [
        LineStyle.Solid,
        LineStyle.Dash,
        LineStyle.Dot,
        LineStyle.DashDot,
        LineStyle.LongDash,
        LineStyle.DashDotDot,
        LineStyle.LongDashDot,
    ];
    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
        MarkerType.Cross,
        MarkerType.Plus,
        MarkerType.Star,
    ];

    private IReadOnlyList<string> rowNames = [];
    private IReadOnlyList<string> columnNames = [];
    private double? aspect;
    private int height = 360;

    // A colour has one meaning on a page. The palette serves the entries of a legend, or else the signs of effects.

    /// <summary>A series that stands alone.</summary>
    public static OxyColor Ink => OxyColor.FromRgb(40, 40, 40);

    /// <summary>What does not count: it is left out of the fit, or no more than noise.</summary>
    public static OxyColor Grey => OxyColor.FromRgb(170, 170, 170);

    public static int Colours => Palette.Length;

    public PlotModel Model { get; } =
        new()
        {
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Arial, Helvetica, sans-serif",
            DefaultFontSize = 13,
            Background = OxyColors.White,
            PlotAreaBorderColor = Grey,
            Padding = new OxyThickness(8, 12, 24, 12),
        };

    public static OxyColor Colour(int index) => Palette[index % Palette.Length];

    /// <summary>Blue for a rise, and orange for a fall.</summary>
    public static OxyColor OfSign(double effect) => Colour(effect < 0 ? 1 : 0);

    public static LineStyle Dashes(int index) => Styles[index % Styles.Length];

    /// <summary>
    /// A name from the data, short, legal in XML, and safe from OxyPlot's markup for sub- and superscripts.
    /// </summary>
    public static string Label(string name, int longest = LongestName)
    {
        var runes = name.EnumerateRunes()
            .Select(rune =>
                System.Text.Rune.IsControl(rune) || (rune.IsBmp && !XmlConvert.IsXmlChar((char)rune.Value))
                    ? " "
                    : rune.ToString()
            )
            .ToArray();
        string shown =
            runes.Length <= longest
                ? string.Concat(runes)
                : string.Concat(runes[..(longest - 1 - (longest / 2))]) + "…" + string.Concat(runes[^(longest / 2)..]);
        return shown.Replace("{", "\u200B{", StringComparison.Ordinal);
    }

    public Chart Across(string title, double least = double.NaN, double most = double.NaN) =>
        With(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Minimum = least,
                Maximum = most,
            },
            title
        );

    public Chart Up(string title, double least = double.NaN) =>
        With(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                IntervalLength = 35,
                Minimum = least,
            },
            title
        );

    public Chart AcrossGamma(double least, double most) =>
        With(
            new LogarithmicAxis
            {
                Position = AxisPosition.Bottom,
                Minimum = least / 1.1,
                Maximum = most * 1.1,
            },
            "γ"
        );

    /// <summary>No axes, and the same scale across and up.</summary>
    public Chart Canvas(double across, double up)
    {
        Model.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Bottom,
                Minimum = -across,
                Maximum = across,
                IsAxisVisible = false,
            }
        );
        Model.Axes.Add(
            new LinearAxis
            {
                Position = AxisPosition.Left,
                Minimum = -up,
                Maximum = up,
                IsAxisVisible = false,
            }
        );
        (Model.PlotAreaBorderThickness, Model.Padding, aspect) = (new(0), new(0), up / across);
        return this;
    }

    /// <summary>λ falls from left to right, so that the fit grows richer as one reads.</summary>
    public Chart AcrossLambda(double least, double most) =>
        With(
            new LogarithmicAxis
            {
                Position = AxisPosition.Bottom,
                StartPosition = 1,
                EndPosition = 0,
                Minimum = least / 1.05,
                Maximum = most * 1.05,
                MinimumPadding = 0,
                MaximumPadding = 0,
            },
            "λ"
        );

    /// <summary>A row for each name, from the top down, at the heights 0, 1, 2 and so on.</summary>
    public Chart Rows(IReadOnlyList<string> names, int rowHeight = 22)
    {
        var axis = new CategoryAxis
        {
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            IsTickCentered = true,
            Minimum = -0.6,
            Maximum = names.Count - 0.4,
        };
        rowNames = names;
        Model.Axes.Add(axis);
        height = 90 + (rowHeight * Math.Max(2, names.Count));
        return this;
    }

    /// <summary>A column for each name, at 0, 1, 2 and so on. It follows the rows.</summary>
    public Chart Columns(IReadOnlyList<string> names)
    {
        Model.Axes.Add(
            new CategoryAxis
            {
                Position = AxisPosition.Bottom,
                Angle = -90,
                TickStyle = TickStyle.None,
            }
        );
        columnNames = names;
        height += 60;
        return this;
    }

    public Chart WithLegend(string? title = null)
    {
        Model.Legends.Add(
            new Legend
            {
                LegendTitle = title,
                LegendTitleFontWeight = FontWeights.Normal,
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.TopLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendItemSpacing = 16,
            }
        );
        height += 50;
        return this;
    }

    public void Line(
        IEnumerable<DataPoint> points,
        OxyColor colour,
        double thickness = 2,
        string? title = null,
        LineStyle style = LineStyle.Solid
    )
    {
        var series = new LineSeries
        {
            Color = colour,
            StrokeThickness = thickness,
            Title = title,
            LineStyle = style,
        };
        series.Points.AddRange(points);
        Model.Series.Add(series);
    }

    /// <summary>One of several series, each with its own colour and dashes.</summary>
    public void Curve(
        IEnumerable<DataPoint> points,
        int index,
        string title,
        bool hasMarkers = false,
        double thickness = 2
    )
    {
        Line(points, Colour(index), thickness, title, Dashes(index + (index / Styles.Length)));
        var series = (LineSeries)Model.Series[^1];
        (series.MarkerType, series.MarkerFill, series.MarkerStroke, series.MarkerSize) = (
            hasMarkers ? Markers[index % Markers.Length] : MarkerType.None,
            series.Color,
            series.Color,
            3.5
        );
    }

    public void Words(string text, DataPoint place, HorizontalAlignment side) =>
        Model.Annotations.Add(
            new TextAnnotation
            {
                Text = text,
                TextPosition = place,
                StrokeThickness = 0,
                Padding = new(0),
                TextHorizontalAlignment = side,
                TextVerticalAlignment = VerticalAlignment.Middle,
            }
        );

    public void Segment(
        double from,
        double to,
        double row,
        OxyColor colour,
        double thickness = 2,
        LineStyle style = LineStyle.Solid
    ) => Line([new(from, row), new(to, row)], colour, thickness, style: style);

    public void Dots(
        IEnumerable<(double X, double Y)> points,
        OxyColor colour,
        string? title = null,
        double size = 4,
        int shape = 0,
        bool isHollow = false
    )
    {
        var series = new ScatterSeries
        {
            MarkerType = Markers[shape % Markers.Length],
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.5,
            MarkerFill = isHollow ? OxyColors.White : colour,
            MarkerSize = size,
            Title = title,
        };
        series.Points.AddRange(points.Select(point => new ScatterPoint(point.X, point.Y)));
        Model.Series.Add(series);
    }

    public void Rule(double x, LineStyle style = LineStyle.Dash) =>
        Model.Annotations.Add(
            new LineAnnotation
            {
                Type = LineAnnotationType.Vertical,
                X = x,
                Color = OxyColors.DimGray,
                LineStyle = style,
                Layer = AnnotationLayer.BelowSeries,
            }
        );

    public Plot ToPlot(string name, string title, string caption)
    {
        // A narrow legend takes more lines.
        int entries = Model.Legends.Count == 0 ? 0 : Model.Series.Count(series => series.Title is not null);
        return new(name, title, caption, Draw(name, Width, height + (16 * (entries / 7)), LongestName))
        {
            NarrowSvg = Draw(name + "-narrow", NarrowWidth, height + (9 * entries), NarrowName),
        };
    }

    private string Draw(string id, int width, int tall, int longestName)
    {
        foreach (var axis in Model.Axes.OfType<CategoryAxis>())
        {
            axis.Labels.Clear();
            axis.Labels.AddRange(
                axis.IsVertical()
                    ? rowNames.Select(name => Label(name, longestName))
                    : columnNames.Select(name => Label(name, NarrowName))
            );
        }

        foreach (var axis in Model.Axes.Where(axis => axis.Position == AxisPosition.Bottom))
        {
            axis.IntervalLength = width == Width ? 60 : 70;
        }

        (width, tall) = aspect is { } shape
            ? (Math.Min(width, 620), (int)(shape * Math.Min(width, 620)))
            : (width, tall);
        Model.DefaultFontSize = width == NarrowWidth ? 12 : 13;
        string svg = SvgExporter
            .ExportToString(Model, width, tall, isDocument: false, new TextMeasurer())
            .TrimStart('\uFEFF');

        // Several plots share a page, so their ids must differ. The view box lets them shrink with it.
        svg = svg.Replace("<clipPath id=\"", $"<clipPath id=\"{id}-", StringComparison.Ordinal)
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#{id}-", StringComparison.Ordinal);
        return $"<svg viewBox=\"0 0 {width} {tall}\"" + svg[(svg.IndexOf("<svg", StringComparison.Ordinal) + 4)..];
    }

    private Chart With(Axis axis, string title)
    {
        (axis.Title, axis.AxisTitleDistance, axis.MinorTickSize) = (Label(title), 12, 0);
        (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColor.FromRgb(236, 236, 236));
        (axis.MinimumPadding, axis.MaximumPadding) = (0.04, 0.04);
        axis.LabelFormatter = value => (value + 0.0).ToString("g6", CultureInfo.InvariantCulture);
        Model.Axes.Add(axis);
        return this;
    }
}
