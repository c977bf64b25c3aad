using System.Net;
using System.Text;

namespace CausalDantzig.Reports;

/// <summary>An HTML page under construction. Everything but a plot is escaped on the way in.</summary>
internal sealed class Page
{
    private const string Style = """
        body { font: 16px/1.5 system-ui, Arial, sans-serif; color: #1c1c1c; background: #fff; }
        body { max-width: 840px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }
        h1 { font-size: 1.6em; margin-bottom: 0; } h2 { font-size: 1.15em; margin: 1.6em 0 .3em; }
        .note, figcaption { color: #555; font-size: .92em; } .note { margin-top: .2em; }
        .answer { font-size: 1.1em; } .warning { background: #fff4e0; border-left: 4px solid #e69f00; padding: .5em .8em; }
        .verdict { border: 2px solid #1c1c1c; border-radius: 4px; padding: 0 .9em; margin: 1em 0; } .verdict p { margin: .6em 0; }
        .verdict b { background: #1c1c1c; color: #fff; border-radius: 3px; padding: .1em .5em; white-space: nowrap; }
        .doubtful { border-color: #e69f00; border-style: dashed; } .doubtful b { background: #e69f00; color: #1c1c1c; }
        .failed { border-color: #b00020; background: #fdf0f2; } .failed b { background: #b00020; }
        figure { margin: 0; } svg { max-width: 100%; height: auto; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .92em; }
        th, td { padding: .15em .6em; text-align: right; white-space: nowrap; border-bottom: 1px solid #e4e4e4; }
        th:first-child, td:first-child { text-align: left; padding-left: 0; } td.words { white-space: normal; min-width: 8em; }
        .narrow { display: none; }
        .scrolls { overflow-x: auto; }
        @media (max-width: 680px) {
          .wide { display: none; }
          .narrow { display: block; }
          table { font-size: .75em; }
          td:first-child { min-width: 2.5em; }
          th, td { padding: .15em .3em; white-space: normal; overflow-wrap: normal; }
          td.words { min-width: 0; overflow-wrap: anywhere; }
          .cards table, .cards tbody { display: block; font-size: .92em; } .cards tr:first-child { display: none; }
          .cards tr { display: flex; flex-wrap: wrap; gap: 0 1em; padding: .3em 0; border-bottom: 1px solid #e4e4e4; }
          .cards td { padding: 0; border: 0; text-align: left; } .cards td:empty { display: none; }
          .cards td:first-child { width: 100%; font-weight: bold; }
          .cards td + td::before { content: attr(data-label) " "; color: #555; }
        }
        pre { background: #f5f5f5; padding: .6em; white-space: pre-wrap; }
        """;

    // What a phone shows across, where long cells wrap.
    private const int NarrowLetters = 46;

    private readonly StringBuilder html = new();

    private readonly string? command;

    /// <summary>With a command, the page is for a user of the tool, and spells options as flags.</summary>
    public Page(string title, string subtitle, string? command)
    {
        this.command = command;
        html.Append(
                "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" "
                    + "content=\"width=device-width, initial-scale=1\">\n"
            )
            .Append(
                "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
                    + "style-src 'unsafe-inline'\">\n"
            );
        title = Text.inert(title);
        Add("title", title);
        html.Append("<style>\n").Append(Style).Append("\n</style></head><body>\n");
        Add("h1", title);
        Add("p", subtitle, "note");
    }

    public static string Number(double? value) => value is { } number ? Messages.Digits(4, number) : "";

    public static string Percent(double level) => Messages.Digits(6, 100 * level) + "%";

    public static string Spell(Enum choice) => choice.ToString().ToLowerInvariant();

    public static string Share(int shown, int all, string things) =>
        shown < all ? $" Shown are the leading {shown} of {all} {things}." : "";

    public void Add(string tag, string text, string? style = null) =>
        html.Append($"<{tag}{(style is null ? "" : $" class=\"{style}\"")}>{Encode(text)}</{tag}>\n");

    /// <summary>The code as a badge, and each part of the message. Amber is for doubt, as in a warning, and red for failure.</summary>
    public void Verdict(Verdict verdict)
    {
        string style = verdict.Code switch
        {
            VerdictCode.Rejected or VerdictCode.NotIdentified => " failed",
            VerdictCode.Effects or VerdictCode.NoEvidence => "",
            _ => " doubtful",
        };
        html.Append($"<div class=\"verdict{style}\">\n")
            .Append($"<p class=\"answer\"><b>Verdict: {verdict.Code}</b> {Encode(verdict.Parts.Head)}</p>\n");
        foreach (string part in verdict.Parts.Tail)
        {
            Add("p", part);
        }

        html.Append("</div>\n");
    }

    public void Warnings(IEnumerable<CSharp.Warning> warnings)
    {
        foreach (var warning in warnings)
        {
            html.Append(
                $"<p class=\"warning\"><b>Warning ({WebUtility.HtmlEncode(warning.Code)}).</b> "
                    + $"{Encode(warning.Message)}</p>\n"
            );
        }
    }

    public void List(string title, IReadOnlyList<string> items)
    {
        if (items.Count > 0)
        {
            Add("h2", title);
            html.Append("<ol>\n").AppendJoin("", items.Select(item => $"<li>{Encode(item)}</li>\n")).Append("</ol>\n");
        }
    }

    public void Figures(IEnumerable<Plot> plots)
    {
        foreach (var plot in plots)
        {
            Add("h2", plot.Title);
            html.Append($"<figure id=\"{plot.Name}\">\n")
                .Append($"<div class=\"wide\">{plot.Svg}</div>\n<div class=\"narrow\">{plot.NarrowSvg}</div>\n");
            Add("figcaption", plot.Caption);
            html.Append("</figure>\n");
        }
    }

    /// <summary>Columns that are empty throughout are left out.</summary>
    public void Table(string title, string[] headings, IEnumerable<string[]> rows)
    {
        var all = rows.ToArray();
        if (all.Length == 0)
        {
            return;
        }

        int[] filled = [.. Enumerable.Range(0, headings.Length).Where(column => all.Any(row => row[column] != ""))];
        Add("h2", title);

        // On a phone each row of a wide table becomes a card, whose cells repeat their headings.
        bool isWide =
            filled.Length > 2
            && filled.Sum(column => all.Prepend(headings).Max(row => Math.Min(20, row[column].Length))) > NarrowLetters;
        html.Append($"<div class=\"scrolls{(isWide ? " cards" : "")}\"><table>\n");
        foreach (var (index, row) in all.Prepend(headings).Index())
        {
            html.Append("<tr>");
            foreach (int column in filled)
            {
                string text = Encode(column == 0 || !row[column].Contains(' ') ? Text.inert(row[column]) : row[column]),
                    style = row[column].Length > 20 ? " class=\"words\"" : "",
                    label = isWide ? $" data-label=\"{Encode(headings[column])}\"" : "";
                html.Append(index == 0 ? $"<th>{text}</th>\n" : $"<td{style}{label}>{text}</td>\n");
            }

            html.Append("</tr>\n");
        }

        html.Append("</table></div>\n");
    }

    public string Finish(IEnumerable<(string Name, object? Value)> options)
    {
        static string Show(object? value) =>
            value switch
            {
                bool flag => flag ? "yes" : "no",
                Enum choice => Spell(choice),
                _ => Convert.ToString(value, System.Globalization.CultureInfo.InvariantCulture) ?? "",
            };

        var rows = options
            .Where(option => option.Value is not null)
            .Select(option => new[] { option.Name, Show(option.Value) });
        Table(
            "To reproduce this",
            ["Setting", "Value"],
            [.. rows, ["version", "CausalDantzig " + typeof(Page).Assembly.GetName().Version!.ToString(3)]]
        );
        if (command is not null)
        {
            Add("pre", Text.inert(command));
        }

        return html.Append("</body></html>\n").ToString();
    }

    private string Encode(string text) =>
        WebUtility.HtmlEncode(Messages.Visible(command is null ? text : Messages.ForCommandLine(text)));
}
