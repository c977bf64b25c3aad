using OxyPlot;
using OxyPlot.Annotations;

namespace CausalDantzig.Reports;

/// <summary>Names beside points, the first ones first. A name is left out if it finds no room at the plot's size.</summary>
internal sealed class PointNames(IReadOnlyList<(DataPoint Point, string Name)> named) : Annotation
{
    private const double Gap = 6;
    private const double Size = 11;

    public override void Render(IRenderContext rc)
    {
        var area = PlotModel.PlotArea;
        var points = named.Select(each => XAxis!.Transform(each.Point.X, each.Point.Y, YAxis)).ToArray();
        List<OxyRect> taken = [.. points.Select(point => new OxyRect(point.X - 3, point.Y - 3, 6, 6))];
        foreach (var (point, name) in points.Zip(named.Select(each => each.Name)))
        {
            var size = new TextMeasurer().MeasureText(name, ActualFont, Size, FontWeights.Normal);
            var free =
                from rise in new[] { 0.5, 1.1, -0.1 }
                from isRight in new[] { true, false }
                let left = isRight ? point.X + Gap : point.X - Gap - size.Width
                let box = new OxyRect(left, point.Y - (rise * size.Height), size.Width, size.Height)
                where area.Contains(box.TopLeft) && area.Contains(box.BottomRight)
                where !taken.Exists(other => other.Intersect(box).Width > 0)
                select (box, isRight);
            foreach (var (box, isRight) in free.Take(1).ToArray())
            {
                taken.Add(box);
                rc.DrawText(
                    new(isRight ? box.Left : box.Right, box.Center.Y),
                    name,
                    Chart.Ink,
                    ActualFont,
                    Size,
                    horizontalAlignment: isRight ? HorizontalAlignment.Left : HorizontalAlignment.Right,
                    verticalAlignment: VerticalAlignment.Middle
                );
            }
        }
    }
}
