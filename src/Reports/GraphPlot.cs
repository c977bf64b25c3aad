using OxyPlot;
using OxyPlot.Annotations;

namespace CausalDantzig.Reports;

/// <summary>A screen's best edges as a graph, with the genes round a circle.</summary>
internal static class GraphPlot
{
    private const int MostEdges = 30;
    private const int MostGenes = 22;

    public static Plot? Of(CSharp.Ranking ranking)
    {
        HashSet<string> genes = [];
        CSharp.RankedEdge[] edges =
        [
            .. ranking
                .Edges.Take(MostEdges)
                .TakeWhile(edge => (genes = [.. genes, edge.Cause, edge.Effect]).Count <= MostGenes),
        ];
        if (edges.Length == 0)
        {
            return null;
        }

        List<string> order = [];
        Array.ForEach(edges, edge => Visit(edge.Cause, edges, order));
        DataPoint Place(string gene, double radius) =>
            Math.SinCos(Math.Tau * order.IndexOf(gene) / order.Count) is var (sine, cosine)
                ? new(radius * sine, radius * cosine)
                : default;
        var chart = new Chart().Canvas(1.65, 1.25);
        foreach (var edge in edges)
        {
            // An arrow bends to its right, so that the two directions of a pair stay apart, and towards the centre.
            var (from, to) = (Place(edge.Cause, 0.95), Place(edge.Effect, 0.95));
            var bend = new DataPoint(
                (0.3 * (from.X + to.X)) + (0.08 * (to.Y - from.Y)),
                (0.3 * (from.Y + to.Y)) - (0.08 * (to.X - from.X))
            );
            DataPoint At(double t) =>
                new(
                    ((1 - t) * (1 - t) * from.X) + (2 * t * (1 - t) * bend.X) + (t * t * to.X),
                    ((1 - t) * (1 - t) * from.Y) + (2 * t * (1 - t) * bend.Y) + (t * t * to.Y)
                );
            var (colour, style) = edge.Estimate is { } estimate
                ? (Chart.OfSign(estimate), estimate < 0 ? LineStyle.Dash : LineStyle.Solid)
                : (Chart.Ink, LineStyle.Dot);
            chart.Line(Enumerable.Range(0, 20).Select(step => At(step / 20.0)), colour, 1.5, style: style);
            chart.Model.Annotations.Add(
                new ArrowAnnotation
                {
                    StartPoint = At(0.93),
                    EndPoint = At(1),
                    Color = colour,
                    StrokeThickness = 1.5,
                    HeadLength = 6,
                    HeadWidth = 2.5,
                }
            );
        }

        chart.Dots(order.Select(gene => (Place(gene, 1).X, Place(gene, 1).Y)), OxyColors.Black, size: 3);
        foreach (string gene in order)
        {
            var place = Place(gene, 1.07);
            var side =
                Math.Abs(place.X) < 0.1 ? HorizontalAlignment.Center
                : place.X > 0 ? HorizontalAlignment.Left
                : HorizontalAlignment.Right;
            chart.Words(Chart.Label(gene, 10), side == HorizontalAlignment.Center ? Place(gene, 1.15) : place, side);
        }

        return chart.ToPlot(
            "graph",
            "The best edges as a graph",
            "Arrows point from cause to effect. Solid effects are positive, dashed ones negative, and dotted ones have no estimate."
                + Page.Share(edges.Length, ranking.Edges.Count, "edges")
        );
    }

    /// <summary>Depth first, which puts connected genes side by side.</summary>
    private static void Visit(string gene, CSharp.RankedEdge[] edges, List<string> order)
    {
        if (!order.Contains(gene))
        {
            order.Add(gene);
            foreach (var edge in edges.Where(edge => edge.Cause == gene || edge.Effect == gene))
            {
                Visit(edge.Cause == gene ? edge.Effect : edge.Cause, edges, order);
            }
        }
    }
}
