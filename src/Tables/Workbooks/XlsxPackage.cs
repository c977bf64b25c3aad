using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace CausalDantzig.Tables;

/// <summary>
/// The parts of an .xlsx file and the links between them. Microsoft's SDK refuses a link to a part that is absent, and R's
/// openxlsx writes one into every sheet.
/// </summary>
internal sealed class XlsxPackage(ZipArchive archive)
{
    // What one program wrote for itself, beside a fallback for all others (ECMA-376, part 3).
    private const string Choice = "Choice";

    private static readonly Uri Root = new("package://book/");

    private readonly ILookup<string, ZipArchiveEntry> entries = archive.Entries.ToLookup(
        entry => entry.FullName.Replace('\\', '/'),
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>Strict and transitional files differ in their namespaces, so names go without them.</summary>
    public static IEnumerable<XElement> Named(XElement? parent, string name) =>
        parent?.Descendants().Where(element => element.Name.LocalName == name) ?? [];

    public static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    /// <summary>Each link of a part, or of the package for "", with the last word of its type.</summary>
    public IEnumerable<(string? Id, string Kind, string Part)> Links(string part)
    {
        int name = part.LastIndexOf('/') + 1;
        return from link in Named(Load($"{part[..name]}_rels/{part[name..]}.rels"), "Relationship")
            where Attribute(link, "TargetMode") != "External"
            select (
                Attribute(link, "Id"),
                Attribute(link, "Type")?.Split('/')[^1] ?? "",
                Uri.UnescapeDataString(new Uri(new Uri(Root, part), Attribute(link, "Target")).AbsolutePath[1..])
            );
    }

    public string? Linked(string part, string kind) => Links(part).FirstOrDefault(link => link.Kind == kind).Part;

    public XElement? Load(string? part)
    {
        using var reader = Find(part) is null ? null : Read(part!);
        var root = reader is null ? null : XElement.Load(reader);
        Named(root, Choice).Remove();
        return root;
    }

    /// <summary>Moves to the next node that is not within a choice.</summary>
    public static bool Advance(XmlReader reader)
    {
        reader.Read();
        while (reader is { NodeType: XmlNodeType.Element, LocalName: Choice })
        {
            reader.Skip();
        }

        return !reader.EOF;
    }

    public XmlReader Read(string part) =>
        XmlReader.Create(
            (Find(part) ?? throw new InvalidDataException($"it lacks its part {part}")).Open(),
            new() { CloseInput = true }
        );

    private ZipArchiveEntry? Find(string? part) => entries[part ?? ""].FirstOrDefault();
}
