using System.Text.Json;

namespace CausalDantzig.Tables;

/// <summary>What pandas and Arrow note about the columns, for which Parquet itself has no word. A note that cannot be read says nothing.</summary>
internal sealed class ParquetHints(IReadOnlyDictionary<string, string> metadata)
{
    private readonly string pandas = metadata.GetValueOrDefault("pandas") ?? "{}";
    private readonly string? arrow = metadata.GetValueOrDefault("ARROW:schema");

    public string[] Indexes =>
        field ??= FromPandas(
            "index_columns",
            index => index.ValueKind == JsonValueKind.String ? index.GetString() : null
        );

    public string[] Categorical =>
        field ??= [
            .. FromPandas(
                "columns",
                column =>
                    column.GetProperty("pandas_type").GetString() == "categorical"
                        ? column.GetProperty("name").ToString()
                        : null
            ),
            .. arrow is null ? [] : Dictionaries(arrow),
        ];

    private static string[] Dictionaries(string schema)
    {
        try
        {
            using var reader = new Apache.Arrow.Ipc.ArrowStreamReader(Convert.FromBase64String(schema));
            return
            [
                .. reader
                    .Schema.FieldsList.Where(column => column.DataType is Apache.Arrow.Types.DictionaryType)
                    .Select(column => Fields.Clean(column.Name)),
            ];
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return [];
        }
    }

    private string[] FromPandas(string property, Func<JsonElement, string?> pick)
    {
        try
        {
            using var document = JsonDocument.Parse(pandas);
            return document.RootElement.TryGetProperty(property, out var listed)
                ? [.. listed.EnumerateArray().Select(pick).OfType<string>().Select(name => Fields.Clean(name))]
                : [];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            return [];
        }
    }
}
